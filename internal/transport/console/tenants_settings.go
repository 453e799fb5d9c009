package console

import (
	"cmp"
	"slices"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/i18n"
)

var yesOrNo = []string{"true", "false"}

// settingWords has a label for each setting that a tenant may override, and its choices unless it is a number.
var settingWords = map[string]struct {
	label   i18n.Text
	choices []string
}{
	"MAX_INTENTOS_LOGIN":                    {i18n.T("Intentos fallidos antes del bloqueo", "Failed attempts before a lock"), nil},
	"MINUTOS_BLOQUEO_INICIAL":               {i18n.T("Minutos del primer bloqueo", "Minutes of the first lock"), nil},
	"AUTH_LOCKOUT_MODE":                     {i18n.T("El bloqueo", "A lock"), []string{"progressive", "permanent"}},
	"MAX_SESIONES_POR_USUARIO":              {i18n.T("Sesiones a la vez por persona", "Sessions at once for each person"), nil},
	"AUTH_SESSION_LIMIT_MODE":               {i18n.T("Con una sesión de más", "With one session too many"), []string{"evict", "reject"}},
	"AUTH_THEFT_ENDS_ALL_SESSIONS":          {i18n.T("Un token robado cierra todas las sesiones", "A stolen token ends every session"), yesOrNo},
	"AUTH_REVOKE_NEEDS_FRESH_SIGN_IN":       {i18n.T("Identificarse de nuevo para cerrar otras sesiones", "Sign in again to end other sessions"), yesOrNo},
	"AUTH_NEW_DEVICE_MAIL":                  {i18n.T("Avisar de un dispositivo nuevo", "Tell people of a new device"), yesOrNo},
	"AUTH_CUSTOMER_MFA_REQUIRED":            {i18n.T("Exigir segundo factor a los clientes", "Require a second factor of customers"), yesOrNo},
	"AUTH_TOTP_DRIFT_STEPS":                 {i18n.T("Desfase admitido del autenticador, en pasos de 30 s", "Drift allowed to an authenticator, in steps of 30 s"), []string{"0", "1"}},
	"AUTH_SSO_ALWAYS_ASK":                   {i18n.T("El proveedor de SSO pregunta siempre quién es", "The SSO provider always asks who is there"), yesOrNo},
	"DIAS_EXPIRACION_PASSWORD_EMPLEADO":     {i18n.T("Días que dura la contraseña de un empleado", "Days that an employee's password lasts"), nil},
	"AUTH_PASSWORD_WARNING_DAYS":            {i18n.T("Días de aviso antes de que venza (0: sin aviso)", "Days of warning before it expires (0: none)"), nil},
	"AUTH_TEMPORARY_PASSWORD_HOURS":         {i18n.T("Horas que dura una contraseña temporal (0: sin límite)", "Hours that a temporary password lasts (0: no limit)"), nil},
	"MINUTOS_EXPIRACION_TOKEN_RECUPERACION": {i18n.T("Minutos que dura un enlace de contraseña", "Minutes that a password link lasts"), nil},
	"HORAS_EXPIRACION_TOKEN_VERIFICACION":   {i18n.T("Horas que dura un enlace de verificación", "Hours that a verification link lasts"), nil},
	"ACCESS_TOKEN_TTL_CLIENTE_MINUTOS":      {i18n.T("Minutos del token de acceso de un cliente", "Minutes of a customer's access token"), nil},
	"ACCESS_TOKEN_TTL_EMPLEADO_MINUTOS":     {i18n.T("Minutos del token de acceso de un empleado", "Minutes of an employee's access token"), nil},
	"REFRESH_TOKEN_TTL_CLIENTE_DIAS":        {i18n.T("Días sin uso que dura la sesión de un cliente", "Days that a customer's session lasts unused"), nil},
	"REFRESH_TOKEN_TTL_EMPLEADO_HORAS":      {i18n.T("Horas sin uso que dura la sesión de un empleado", "Hours that an employee's session lasts unused"), nil},
	"AUTH_CUSTOMER_SESSION_MAX_DAYS":        {i18n.T("Días máximos de la sesión de un cliente (0: sin límite)", "Most days of a customer's session (0: no limit)"), nil},
	"AUTH_EMPLOYEE_SESSION_MAX_HOURS":       {i18n.T("Horas máximas de la sesión de un empleado (0: sin límite)", "Most hours of an employee's session (0: no limit)"), nil},
	"AUTH_APP_SESSION_MAX_DAYS":             {i18n.T("Días máximos de una sesión en una aplicación", "Most days of a session in an app"), nil},
	"AUTH_APP_MAX_SESSIONS":                 {i18n.T("Sesiones a la vez en cada aplicación", "Sessions at once in each app"), nil},
}

// setting is one that a tenant may override. Own is empty while the installation's value applies.
type setting struct {
	Name, Label, Own, Installed string
	Options                     []option
}

func tenantSettings(p *page, own config.Overrides) []setting {
	words, inForce := wording{p.Actor().Lang}, map[string]string{}
	for _, each := range p.Site.Config.Settings() {
		inForce[each.Name] = each.Value
	}
	var settings []setting
	for _, each := range config.PolicySettings() {
		known := settingWords[each.Name]
		shown := setting{Name: each.Name, Label: cmp.Or(p.say(known.label), each.Name), Own: own[each.Name], Installed: words.word(inForce[each.Name])}
		if choices := known.choices; choices != nil {
			if shown.Own != "" && !slices.Contains(choices, shown.Own) {
				choices = append(slices.Clone(choices), shown.Own) // another spelling, which saving must not drop
			}
			shown.Options = orNone(p.T("Como en la instalación: ", "As in the installation: ")+shown.Installed, words.options(choices...))
		}
		settings = append(settings, shown)
	}
	return settings
}
