package audit

import (
	"slices"
	"strings"

	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database/query"
)

// Event is the public name of a class of rows. This file is the one place that
// maps the log's own types to those names, in both directions.
type Event struct {
	Name        string
	Description i18n.Text

	kind   Type
	failed bool
	// codes narrows a failure. The failure of the same kind that lists none takes the rest.
	codes []fault.Code
}

func success(kind Type, name, spanish, english string) Event {
	return Event{Name: name, Description: i18n.T(spanish, english), kind: kind}
}

func failure(kind Type, name, spanish, english string, codes ...fault.Code) Event {
	return Event{Name: name, Description: i18n.T(spanish, english), kind: kind, failed: true, codes: codes}
}

var nextStep = []fault.Code{fault.MFARequired, fault.PasswordChangeRequired}

var events = []Event{
	success(Login, "login_success", "Inicio de sesión", "Signed in"),
	failure(Login, "login_failed", "Inicio de sesión fallido", "Failed sign-in"),
	failure(Login, "login_blocked", "Intento con la cuenta bloqueada", "Attempt while locked", fault.AccountLocked),
	failure(Login, "login_challenged", "Primer paso correcto; falta otro", "First step passed; one more to go", nextStep...),
	success(SSOLogin, "sso_login_success", "Inicio de sesión con SSO", "Signed in with SSO"),
	failure(SSOLogin, "sso_login_failed", "Inicio de sesión con SSO fallido", "Failed SSO sign-in"),
	failure(SSOLogin, "sso_login_challenged", "SSO aceptado; falta un paso", "SSO accepted; one more step", nextStep...),
	success(SSOLink, "sso_linked", "Proveedor de identidad vinculado", "Identity provider linked"),
	success(SSOUnlink, "sso_unlinked", "Proveedor de identidad desvinculado", "Identity provider unlinked"),
	success(Logout, "logout", "Cierre de sesión", "Signed out"),
	success(MassRevocation, "logout_forced", "Cierre de todas las sesiones", "Signed out everywhere"),
	success(SessionExpiry, "logout_timeout", "Sesión expirada", "Session timed out"),
	success(Refresh, "token_refresh", "Sesión renovada", "Session refreshed"),
	failure(Refresh, "token_refresh_failed", "Renovación rechazada", "Refresh refused"),
	failure(Refresh, "token_expired", "Renovación con un token expirado", "Refresh with an expired token", fault.TokenExpired),
	success(SessionRevocation, "token_revoked", "Sesión revocada", "Session revoked"),
	success(PasswordChange, "password_change", "Contraseña cambiada", "Password changed"),
	success(ResetRequest, "password_reset_request", "Recuperación solicitada", "Password reset requested"),
	success(Reset, "password_reset_complete", "Contraseña restablecida", "Password reset"),
	success(Registration, "account_registered", "Cuenta creada", "Account created"),
	success(EmployeeCreation, "employee_created", "Cuenta de empleado creada", "Employee account created"),
	success(Import, "account_imported", "Cuenta importada", "Account imported"),
	success(Lock, "account_locked", "Cuenta bloqueada", "Account locked"),
	success(Unlock, "account_unlocked", "Cuenta desbloqueada", "Account unlocked"),
	success(Activation, "account_activated", "Cuenta activada", "Account activated"),
	success(Deactivation, "account_deactivated", "Cuenta desactivada", "Account deactivated"),
	success(ProfileChange, "account_updated", "Datos modificados", "Profile changed"),
	success(Deletion, "account_deleted", "Cuenta eliminada", "Account deleted"),
	success(Restoration, "account_restored", "Cuenta restaurada", "Account restored"),
	success(Export, "data_exported", "Datos exportados", "Data exported"),
	success(Erasure, "data_erased", "Datos personales borrados", "Personal data erased"),
	success(EmailVerification, "email_verified", "Email verificado", "Email verified"),
	success(VerificationResend, "verification_resent", "Verificación reenviada", "Verification sent again"),
	success(MFAEnabling, "2fa_enabled", "Segundo factor activado", "Second factor turned on"),
	success(MFADisabling, "2fa_disabled", "Segundo factor desactivado", "Second factor turned off"),
	success(MFACheck, "2fa_verified", "Segundo factor verificado", "Second factor accepted"),
	failure(MFACheck, "2fa_failed", "Segundo factor incorrecto", "Second factor refused"),
	success(PasskeyAdded, "passkey_added", "Llave de acceso agregada", "Passkey added"),
	success(PasskeyRemoved, "passkey_removed", "Llave de acceso quitada", "Passkey removed"),
	success(CodeRequest, "login_code_request", "Código por email solicitado", "Code by email requested"),
	success(EmailChangeRequest, "email_change_request", "Cambio de email solicitado", "Change of email requested"),
	success(EmailChange, "email_changed", "Email cambiado", "Email changed"),
	success(EmailRevert, "email_change_reverted", "Cambio de email revertido", "Change of email undone"),
	success(AppAuthorization, "app_authorized", "Acceso a una aplicación", "Signed in to an app"),
	failure(AppAuthorization, "app_refused", "Acceso a una aplicación rechazado", "Sign-in to an app refused"),
	success(AppWithdrawal, "app_access_ended", "Acceso de una aplicación retirado", "An app's access ended"),
	failure(SuspiciousActivity, "suspicious_activity", "Actividad sospechosa", "Suspicious activity"),
	failure(AddressBlock, "ip_blocked", "Dirección IP bloqueada", "Address blocked"),
	success(RoleGrant, "role_granted", "Rol asignado", "Role granted"),
	success(RoleRevocation, "role_revoked", "Rol retirado", "Role revoked"),
	success(ConfigurationChange, "configuration_changed", "Configuración modificada", "Configuration changed"),
	success(AdministrativeAccess, "admin_access", "Consulta administrativa", "Administrative access"),
}

// A kind with no failure of its own in the table gets one named after its success.
func init() {
	for _, event := range events {
		if !slices.ContainsFunc(events, func(other Event) bool { return other.kind == event.kind && other.failed }) {
			spanish, english := event.Description.ES+" (fallido)", event.Description.EN+" (failed)"
			events = append(events, failure(event.kind, event.Name+"_failed", spanish, english))
		}
	}
}

// Events lists every event.
func Events() []Event { return slices.Clone(events) }

// EventNamed finds an event by its public name.
func EventNamed(name string) (Event, bool) {
	i := slices.IndexFunc(events, func(event Event) bool { return event.Name == name })
	if i < 0 {
		return Event{}, false
	}
	return events[i], true
}

// EventOf names a row from its tipo_evento, resultado and codigo_error.
func EventOf(kind Type, result logautenticacion.Resultado, code string) Event {
	failed := result == logautenticacion.ResultadoFALLIDO
	found := Event{Name: strings.ToLower(string(kind)), Description: i18n.T(string(kind), string(kind))}
	for _, event := range events {
		switch {
		case event.kind != kind || event.failed != failed:
		case slices.Contains(event.codes, fault.Code(code)):
			return event
		case len(event.codes) == 0:
			found = event
		}
	}
	return found
}

// Rows selects exactly the rows that EventOf gives this name.
func (e Event) Rows() predicate.LogAutenticacion {
	result := logautenticacion.ResultadoEXITOSO
	if e.failed {
		result = logautenticacion.ResultadoFALLIDO
	}
	ofKind := logautenticacion.And(logautenticacion.TipoEventoEQ(e.kind), logautenticacion.ResultadoEQ(result))
	var own, others []string
	for _, event := range events {
		for _, code := range event.codes {
			if event.Name == e.Name {
				own = append(own, string(code))
			} else if event.kind == e.kind && e.failed {
				others = append(others, string(code))
			}
		}
	}
	switch {
	case len(own) > 0:
		return logautenticacion.And(ofKind, logautenticacion.CodigoErrorIn(own...))
	case len(others) > 0:
		rest := logautenticacion.Or(logautenticacion.CodigoErrorIsNil(), logautenticacion.CodigoErrorNotIn(others...))
		return logautenticacion.And(ofKind, rest)
	}
	return ofKind
}

// Unnamed selects the rows that no event does: successes of a kind that has only failures, which another program may write.
func Unnamed() predicate.LogAutenticacion {
	var kinds []Type
	for _, event := range events {
		if !slices.ContainsFunc(events, func(other Event) bool { return other.kind == event.kind && !other.failed }) {
			kinds = append(kinds, event.kind)
		}
	}
	return logautenticacion.And(logautenticacion.TipoEventoIn(kinds...), logautenticacion.ResultadoEQ(logautenticacion.ResultadoEXITOSO))
}

// SelfRegistered selects the rows of registrations that a visitor made, and no program. It holds once their address is forgotten.
func SelfRegistered() predicate.LogAutenticacion {
	return logautenticacion.And(logautenticacion.TipoEventoEQ(Registration),
		logautenticacion.Or(logautenticacion.IPAddressNEQ(""), logautenticacion.Not(query.LogNames("operador"))))
}
