package console

import (
	"cmp"
	"html/template"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/tenant"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

const employee = "EMPLEADO"

// term is how a stored value is shown, and the tone of its badge.
type term struct{ spanish, english, tone string }

var terms = map[string]term{
	"ACTIVA":                 {"Activa", "Active", "good"},
	"INACTIVA":               {"Inactiva", "Inactive", ""},
	"BLOQUEADA":              {"Bloqueada", "Locked", "bad"},
	"PENDIENTE_VERIFICACION": {"Sin verificar", "Unverified", "warn"},
	"CLIENTE":                {"Cliente", "Customer", ""},
	employee:                 {"Empleado", "Employee", ""},
	"true":                   {"Sí", "Yes", ""},
	"false":                  {"No", "No", ""},

	"local":    {"Contraseña", "Password", ""},
	"google":   {"Google", "Google", ""},
	"azure_ad": {"Microsoft Entra ID", "Microsoft Entra ID", ""},
	"oidc":     {"OpenID Connect", "OpenID Connect", ""},

	apps.AuthorizationCode: {"Iniciar sesiones", "Sign people in", ""},
	apps.RefreshToken:      {"Mantenerlas abiertas", "Keep them signed in", ""},
	apps.ClientCredentials: {"Llamar en nombre propio", "Call for itself", ""},
	apps.DeviceCode:        {"Entrar con un código QR", "Sign in by QR code", ""},

	"cloud":           {"Nube", "Cloud", ""},
	"onpremise":       {"Local", "On-premise", ""},
	"hybrid":          {"Híbrida", "Hybrid", ""},
	"trial":           {"Prueba", "Trial", "info"},
	"activo":          {"Activa", "Active", "good"},
	"suspendido":      {"Suspendida", "Suspended", "bad"},
	"cancelado":       {"Cancelada", "Cancelled", "bad"},
	"moroso":          {"Morosa", "In arrears", "warn"},
	"basico":          {"Básico", "Basic", ""},
	"profesional":     {"Profesional", "Professional", ""},
	"enterprise":      {"Enterprise", "Enterprise", ""},
	"nadie":           {"Nadie", "Nobody", ""},
	"administradores": {"Administradores", "Administrators", ""},
	"empleados":       {"Empleados", "Employees", ""},

	"manual":        {"Manual", "Manual", ""},
	"push_auto":     {"Envío automático", "Automatic push", ""},
	"pull_auto":     {"Recepción automática", "Automatic pull", ""},
	"scheduled":     {"Programada", "Scheduled", ""},
	"push":          {"Envío", "Push", ""},
	"pull":          {"Recepción", "Pull", ""},
	"bidireccional": {"Bidireccional", "Both ways", ""},
	"create":        {"Alta", "Create", ""},
	"update":        {"Cambio", "Update", ""},
	"delete":        {"Baja", "Delete", ""},
	"exitoso":       {"Exitosa", "Succeeded", "good"},
	"fallido":       {"Fallida", "Failed", "bad"},
	"parcial":       {"Parcial", "Partial", "warn"},
	"pendiente":     {"Pendiente", "Pending", "info"},

	"mail":     {"Correo", "Mail", ""},
	"webhook":  {"Evento", "Event", ""},
	"logout":   {"Cierre de sesión en una aplicación", "An app's logout", ""},
	"task":     {"Tarea periódica", "Periodic job", ""},
	"failed":   {"Fallido", "Failed", "bad"},
	"retrying": {"Reintentando", "Retrying", "warn"},
	"active":   {"En servicio", "Active", "good"},
	"failing":  {"Con fallos", "Failing", "warn"},
	"paused":   {"En pausa", "Paused", "warn"},
	"disabled": {"Desactivado", "Disabled", "bad"},
	"silent":   {"Sin contacto", "Silent", "warn"},
	"pending":  {"Pendiente", "Pending", "info"},
	"signing":  {"Firmando", "Signing", "good"},
	"retiring": {"En retirada", "Retiring", "info"},
	"retired":  {"Retirada", "Retired", ""},
	"revoked":  {"Revocada", "Revoked", "bad"},

	string(account.MailQueued):    {"En cola", "Queued", "info"},
	string(account.MailAccepted):  {"Entregado al servidor de correo", "Handed to the mail server", "good"},
	string(account.MailDelayed):   {"Demorado", "Delayed", "warn"},
	string(account.MailRefused):   {"Rechazado", "Refused", "bad"},
	string(account.MailAbandoned): {"No salió", "Never left", "bad"},

	"progressive": {"Termina solo, y crece al repetirse", "Ends by itself, and grows if repeated", ""},
	"permanent":   {"Dura hasta que el personal lo levante", "Lasts until staff lift it", ""},
	"evict":       {"Cerrar la más antigua", "End the oldest", ""},
	"reject":      {"Rechazar la nueva", "Refuse the new one", ""},

	string(access.ReadAccounts):       {"Ver cuentas", "Read accounts", ""},
	string(access.UnlockAccounts):     {"Desbloquear cuentas", "Unlock accounts", ""},
	string(access.EndSessions):        {"Cerrar sesiones", "End sessions", ""},
	string(access.BlockAccounts):      {"Bloquear cuentas", "Block accounts", ""},
	string(access.DeactivateAccounts): {"Desactivar cuentas", "Deactivate accounts", ""},
	string(access.CreateEmployees):    {"Crear empleados", "Create employees", ""},
	string(access.EditAccounts):       {"Editar cuentas", "Edit accounts", ""},
	string(access.EraseAccounts):      {"Borrar datos personales", "Erase personal data", ""},
	string(access.ReadAudit):          {"Ver la auditoría", "Read the audit log", ""},
	string(access.ManageRoles):        {"Gestionar roles", "Manage roles", ""},
	string(access.ManageSSO):          {"Gestionar SSO", "Manage single sign-on", ""},
}

var spanishMonths = strings.Fields("ene feb mar abr may jun jul ago sept oct nov dic")

// wording writes values in one language.
type wording struct{ lang i18n.Lang }

func (w wording) word(value string) string {
	return cmp.Or(i18n.T(terms[value].spanish, terms[value].english).In(w.lang), value)
}

func (w wording) options(values ...string) []option {
	options := make([]option, len(values))
	for i, value := range values {
		options[i] = option{Value: value, Label: w.word(value)}
	}
	return options
}

func (w wording) events() []option {
	var options []option
	for _, event := range audit.Events() {
		options = append(options, option{Value: event.Name, Label: event.Description.In(w.lang)})
	}
	slices.SortFunc(options, func(a, b option) int { return strings.Compare(a.Label, b.Label) })
	return options
}

func (w wording) day(at time.Time) string {
	return i18n.T(strconv.Itoa(at.Day())+" "+spanishMonths[at.Month()-1], at.Format("Jan 2")).In(w.lang)
}

func functions(lang i18n.Lang) template.FuncMap {
	w, printer := wording{lang}, message.NewPrinter(language.Make(lang.Code()))
	return template.FuncMap{
		"word": w.word, "options": w.options, "events": w.events, "day": w.day, "mailName": w.mailName, "reason": w.reason,
		"tone":      func(value string) string { return terms[value].tone },
		"yesNo":     func(value bool) string { return w.word(strconv.FormatBool(value)) },
		"count":     func(n int) string { return printer.Sprint(n) },
		"share":     func(part, whole int) string { return percent(float64(part) / float64(max(whole, 1))) },
		"date":      func(at time.Time) string { return at.UTC().Format(time.DateOnly) },
		"syncError": func(stored string) string { return usersync.Explain(stored).In(lang) },
		"exact":     exactTime, "endless": endless,

		"installations": func() []option { return w.options(tenant.Installations...) },
		"subscriptions": func() []option { return w.options(tenant.States...) },
		"plans":         func() []option { return w.options(tenant.Plans...) },
		"mfaScopes":     func() []option { return w.options(tenant.MFAScopes...) },

		"orNone": orNone, "join": strings.Join, "hasPrefix": strings.HasPrefix, "deref": deref, "providerPath": providerPath, "appPath": appPath,
	}
}

func exactTime(at time.Time) string { return at.UTC().Format(time.RFC3339Nano) }

func deref(value *string) string {
	if value == nil {
		return ""
	}
	return *value
}

// endless reports whether a lock lasts until someone lifts it.
func endless(until *time.Time) bool { return until != nil && !until.Before(lockout.Forever) }
