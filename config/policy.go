package config

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
)

// Policy is the lockout, session and lifetime parameters. A tenant may
// override any of them, by the name of its setting.
type Policy struct {
	MaxLoginAttempts int           // MAX_INTENTOS_LOGIN
	FirstLock        time.Duration // MINUTOS_BLOQUEO_INICIAL
	PermanentLock    bool          // AUTH_LOCKOUT_MODE

	MaxSessions       int  // MAX_SESIONES_POR_USUARIO
	RejectExtraLogins bool // AUTH_SESSION_LIMIT_MODE
	TheftEndsAll      bool // AUTH_THEFT_ENDS_ALL_SESSIONS
	RevokeNeedsFresh  bool // AUTH_REVOKE_NEEDS_FRESH_SIGN_IN

	MailNewDevices   bool // AUTH_NEW_DEVICE_MAIL
	CustomersNeedMFA bool // AUTH_CUSTOMER_MFA_REQUIRED
	TOTPDrift        int  // AUTH_TOTP_DRIFT_STEPS
	SSOAlwaysAsks    bool // AUTH_SSO_ALWAYS_ASK

	MaxAppSessions int           // AUTH_APP_MAX_SESSIONS
	AppSessionAge  time.Duration // AUTH_APP_SESSION_MAX_DAYS

	EmployeePasswordAge  time.Duration // DIAS_EXPIRACION_PASSWORD_EMPLEADO
	PasswordWarning      time.Duration // AUTH_PASSWORD_WARNING_DAYS
	TemporaryPasswordTTL time.Duration // AUTH_TEMPORARY_PASSWORD_HOURS; 0 is no limit
	ResetTokenTTL        time.Duration // MINUTOS_EXPIRACION_TOKEN_RECUPERACION
	VerifyTokenTTL       time.Duration // HORAS_EXPIRACION_TOKEN_VERIFICACION

	Customer Lifetimes // ACCESS_TOKEN_TTL_CLIENTE_MINUTOS, REFRESH_TOKEN_TTL_CLIENTE_DIAS, AUTH_CUSTOMER_SESSION_MAX_DAYS
	Employee Lifetimes // ACCESS_TOKEN_TTL_EMPLEADO_MINUTOS, REFRESH_TOKEN_TTL_EMPLEADO_HORAS, AUTH_EMPLOYEE_SESSION_MAX_HOURS
}

// Lifetimes says how long one kind of user's tokens last.
type Lifetimes struct {
	Access  time.Duration
	Refresh time.Duration
	// Session bounds a session from its start, however often it is refreshed. Zero is no bound.
	Session time.Duration
}

// MaxAccessTTL bounds every access token's life, whatever a tenant overrides.
const MaxAccessTTL = 24 * time.Hour

// Overrides maps the name of a Policy setting to its value, as it would be
// written in the environment.
type Overrides map[string]string

// With returns the policy with a tenant's overrides applied, under the bounds
// that the settings themselves have. On an error the policy comes back unchanged.
func (p Policy) With(overrides Overrides) (Policy, error) {
	if len(overrides) == 0 {
		return p, nil
	}
	changed := Config{Policy: p}
	var problems fault.Fields
	for _, name := range slices.Sorted(maps.Keys(overrides)) {
		at := slices.IndexFunc(policyTable, func(d definition) bool { return d.name == name })
		if at < 0 {
			why := i18n.T("No es un parámetro que una organización pueda cambiar", "Is not a setting that a tenant may override")
			problems.Add(fault.Malformed(text.Clean(name, maxNameShown), why))
			continue
		}
		if err := policyTable[at].parse(&changed, strings.TrimSpace(overrides[name])); err != nil {
			why := i18n.T("No es válido", "Is not valid")
			if refused, ok := errors.AsType[refusal](err); ok {
				why = i18n.Text(refused)
			}
			problems.Add(fault.Malformed(name, why))
		}
	}
	if err := problems.Err(); err != nil {
		return p, err
	}
	return changed.Policy, nil
}

// PolicySettings lists what a tenant may override, each with its default value.
func PolicySettings() []Setting {
	settings := make([]Setting, len(policyTable))
	for i, d := range policyTable {
		settings[i] = Setting{Name: d.name, Value: d.fallback, Source: SourceDefault, Description: d.help}
	}
	return settings
}
