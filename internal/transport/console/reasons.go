package console

import (
	"cmp"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// lockReasons are the codes that stand for a lock's reason where nobody wrote one.
var lockReasons = map[string]i18n.Text{
	"INTENTOS":      i18n.T("Demasiados intentos fallidos", "Too many failed attempts"),
	"PERMANENTE":    i18n.T("Demasiados intentos fallidos", "Too many failed attempts"),
	"ADMINISTRADOR": i18n.T("No se dio un motivo", "No reason was given"),
}

// englishReasons has those that a desk meets. Reasons are stored in Spanish, which programs rely on.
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
	"Segundo factor restablecido": "The second factor was reset",
	"Llave de acceso quitada":     "A passkey was removed",
	"Cambio de email revertido":   "A change of email was undone",
	"Desbloqueo manual":           "Unlocked by staff",
	"Bloqueo cumplido":            "The lock ran out",

	lockout.WrongPassword:           "Wrong password",
	"Password recién cambiado":      "The password had just been changed",
	"Password temporal vencido":     "The temporary password had expired",
	"Código incorrecto":             "Wrong code",
	"Código por email incorrecto":   "Wrong mailed code",
	"Llave de acceso desconocida":   "Unknown passkey",
	"Cuenta bloqueada":              "The account was locked",
	"Cuenta deshabilitada":          "The account was deactivated",
	"Cuenta eliminada":              "The account was deleted",
	"Cuenta inexistente":            "No such account",
	"Email ya verificado":           "The email was already verified",
	"Sesión expirada":               "The session had expired",
	"Sesión revocada":               "The session had been ended",
	"Límite de solicitudes":         "Too many requests",
	"Límite de intentos por IP":     "Too many attempts from the address",
	"Límite de intentos por cuenta": "Too many attempts on the account",
}

// reason words why a session ended, an attempt failed or staff acted. What it does not know stays as it was written.
func (w wording) reason(stored string) string {
	return cmp.Or(cmp.Or(lockReasons[stored], i18n.T(stored, englishReasons[stored])).In(w.lang), stored)
}
