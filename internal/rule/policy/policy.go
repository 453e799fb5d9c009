// Package policy says which tenant a request belongs to, and which rules apply there.
package policy

import (
	"fmt"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
)

// Rules gives each tenant the installation's settings with its own overrides on top.
type Rules struct{ Base config.Policy }

// For returns the policy of an account that was loaded with its tenant.
func (r Rules) For(account *ent.CuentaUsuario) (config.Policy, error) {
	return r.Of(account.Edges.Organizacion)
}

// Of returns a tenant's policy.
func (r Rules) Of(tenant *ent.Organizacion) (config.Policy, error) {
	rules, err := r.Base.With(tenant.Politica)
	if err != nil {
		// Not wrapped: the fault is the operator's, and must not read as the caller's.
		return config.Policy{}, fmt.Errorf("tenant %d has a bad policy: %s", tenant.ID, err.Error())
	}
	return rules, nil
}

// Lifetimes picks the token lifetimes for an account's kind of user.
func Lifetimes(rules config.Policy, account *ent.CuentaUsuario) config.Lifetimes {
	if account.TipoUsuario == cuentausuario.TipoUsuarioEMPLEADO {
		return rules.Employee
	}
	return rules.Customer
}

// PasswordExpired reports whether an employee still has a temporary password, or one that is too old.
func PasswordExpired(rules config.Policy, account *ent.CuentaUsuario, now time.Time) bool {
	changed := account.UltimoCambioPassword
	return account.TipoUsuario == cuentausuario.TipoUsuarioEMPLEADO &&
		(changed == nil || changed.Add(rules.EmployeePasswordAge).Before(now))
}

// Suspended reports whether a subscription state keeps a tenant's people out.
func Suspended(state organizacion.EstadoSuscripcion) bool {
	return state == organizacion.EstadoSuscripcionSuspendido || state == organizacion.EstadoSuscripcionCancelado
}

// TenantSuspended is the refusal for a suspended tenant's people.
func TenantSuspended() *fault.Error {
	return fault.Say(fault.AccountInactive, i18n.T("Organización suspendida", "Organisation suspended"))
}

// Admit returns why an account may not hold a session, or nil. A lock is a
// separate matter: it stops new sign-ins only.
func Admit(account *ent.CuentaUsuario) *fault.Error {
	switch {
	case account.Estado == cuentausuario.EstadoINACTIVA:
		return fault.New(fault.AccountInactive)
	case Suspended(account.Edges.Organizacion.EstadoSuscripcion):
		return TenantSuspended()
	case !account.EmailVerificado:
		return fault.New(fault.EmailNotVerified)
	}
	return nil
}
