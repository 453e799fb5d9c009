package console

import (
	"cmp"
	_ "embed"
	"strings"
	"sync"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// lockReasons are the codes that stand for a lock's reason where nobody wrote one.
var lockReasons = map[string]i18n.Text{
	"INTENTOS":      i18n.T("Demasiados intentos fallidos", "Too many failed attempts"),
	"PERMANENTE":    i18n.T("Demasiados intentos fallidos", "Too many failed attempts"),
	"ADMINISTRADOR": i18n.T("No se dio un motivo", "No reason was given"),
}

// englishReasons has every reason that a use case or a trigger names, as a test holds. They are stored in Spanish, which programs rely on.
var englishReasons = map[string]string{
	session.ReasonLogout:         "Signed out",
	session.ReasonOwner:          "Ended by its owner",
	session.ReasonOwnerAll:       "Its owner signed out everywhere",
	session.ReasonStaff:          "Ended by staff",
	session.ReasonCap:            "Too many sessions",
	session.ReasonTheft:          "A spent refresh token was used again",
	session.ReasonPasswordChange: "The password was changed",
	session.ReasonPasswordReset:  "The password was reset",
	session.ReasonBlocked:        "Staff blocked the account",
	session.ReasonReplaced:       "A new sign-in in the same browser",
	session.ReasonByApp:          "Ended by the app",
	session.ReasonCodeReused:     "An authorisation code was used again",
	session.ReasonAppWithdrawn:   "The app's access was withdrawn",
	session.ReasonAppChanged:     "The app was changed or removed",
	session.ReasonDeactivated:    "The account was deactivated",

	"Empleado desactivado":        "The employee was deactivated",
	"Cuenta borrada":              "The account was erased",
	"A petición del titular":      "At its owner's request",
	"Email nunca verificado":      "The email was never verified",
	"Segundo factor restablecido": "The second factor was reset",
	"Llave de acceso quitada":     "A passkey was removed",
	"Cambio de email revertido":   "A change of email was undone",
	"Desbloqueo manual":           "Unlocked by staff",
	"Bloqueo cumplido":            "The lock ran out",
	"Datos de ejemplo":            "Sample data",

	lockout.WrongPassword:           "Wrong password",
	"Password recién cambiado":      "The password had just been changed",
	"Password temporal vencido":     "The temporary password had expired",
	"Cuenta bloqueada":              "The account was locked",
	"Cuenta deshabilitada":          "The account was deactivated",
	"Cuenta eliminada":              "The account was deleted",
	"Cuenta inexistente":            "No such account",
	"Email ya verificado":           "The email was already verified",
	"Sesión expirada":               "The session had expired",
	"Sesión revocada":               "The session had been ended",
	"Token desconocido":             "Unknown token",
	"Límite de solicitudes":         "Too many requests",
	"Límite de intentos por IP":     "Too many attempts from the address",
	"Límite de intentos por cuenta": "Too many attempts on the account",

	"Código incorrecto":                             "Wrong code",
	"Código de recuperación":                        "Recovery code",
	"Código por email incorrecto":                   "Wrong mailed code",
	"La organización no admite códigos por email":   "The tenant does not allow mailed codes",
	"Los empleados no entran con códigos por email": "Employees do not sign in with mailed codes",

	"Llave de acceso desconocida":                  "Unknown passkey",
	"Llave de acceso usada desde otro origen":      "The passkey was used from another origin",
	"Llave de acceso sin verificación del usuario": "The passkey did not verify its user",
	"Firma de la llave de acceso inválida":         "The passkey's signature was invalid",
	"El contador de la llave de acceso retrocedió": "The passkey's counter went back",
	"Desafío vencido o repetido":                   "The challenge had expired or was repeated",

	"Proveedor: ":                               "Provider: ", // its error follows
	"Proveedor desvinculado":                    "The provider had been unlinked",
	"Proveedor sin confianza para vincular":     "The provider is not trusted to link accounts",
	"Proveedores de identidad desvinculados":    "Sign-in providers were unlinked",
	"Cancelado en el proveedor":                 "Cancelled at the provider",
	"Cuenta con más autoridad que el proveedor": "The account has more authority than the provider",
	"Cuenta sin verificar reclamada por SSO":    "The unverified account was claimed through a provider",
	"Dominio no permitido":                      "The domain is not allowed",
	"Email no verificado por el proveedor":      "The provider had not verified the email",
	"Email reservado tras un cambio":            "The email was held after a change",
	"Estado inválido o vencido":                 "The state was invalid or had expired",
	"Sujeto vinculado a otra cuenta":            "The provider's user is linked to another account",
	"Vinculada a otro sujeto":                   "The account is linked to another of the provider's users",
	"code_verifier incorrecto":                  "Wrong code_verifier",

	"Rechazado por el titular": "Declined by the account's owner",
	"Secreto incorrecto":       "Wrong secret",
}

// refusalsFile has the use cases' messages, since one that is logged with no other reason is stored as it was said.
// TestRefusalsAreListed writes it from their source.
//
//go:embed refusals.tsv
var refusalsFile string

var englishRefusals = sync.OnceValue(func() map[string]string {
	english := map[string]string{}
	for line := range strings.Lines(refusalsFile) {
		spanish, translation, _ := strings.Cut(strings.TrimSpace(line), "\t")
		english[text.Clean(spanish, audit.MaxCause)] = translation
	}
	return english
})

// reason words why a session ended, an attempt failed or staff acted. What it does not know stays as it was written.
func (w wording) reason(stored string) string {
	english := cmp.Or(englishReasons[stored], englishRefusals()[stored])
	if label, detail, found := strings.Cut(stored, ": "); found && englishReasons[label+": "] != "" {
		english = englishReasons[label+": "] + detail
	}
	return cmp.Or(cmp.Or(lockReasons[stored], i18n.T(stored, english)).In(w.lang), stored)
}
