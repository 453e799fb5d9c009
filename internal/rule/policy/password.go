package policy

import (
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/platform/password"
)

// TemporaryPasswordExpired reports whether an employee left the password that staff gave them unchanged for too long.
func TemporaryPasswordExpired(rules config.Policy, account *ent.CuentaUsuario, now time.Time) bool {
	return account.TipoUsuario == cuentausuario.TipoUsuarioEMPLEADO && account.UltimoCambioPassword == nil &&
		rules.TemporaryPasswordTTL > 0 && account.FechaCreacion.Add(rules.TemporaryPasswordTTL).Before(now)
}

// WarnAfter is the age at which an employee's password is about to expire. It is at least
// half its life, or a short-lived one would be warned of as soon as it was chosen.
func WarnAfter(rules config.Policy) time.Duration {
	return max(rules.EmployeePasswordAge-rules.PasswordWarning, rules.EmployeePasswordAge/2)
}

// PasswordExpiring returns when an employee's password expires if that is soon, and otherwise the zero time.
func PasswordExpiring(rules config.Policy, account *ent.CuentaUsuario, now time.Time) time.Time {
	if account.TipoUsuario != cuentausuario.TipoUsuarioEMPLEADO || account.PasswordHash == password.None ||
		PasswordExpired(rules, account, now) || now.Sub(*account.UltimoCambioPassword) < WarnAfter(rules) {
		return time.Time{}
	}
	return account.UltimoCambioPassword.Add(rules.EmployeePasswordAge)
}
