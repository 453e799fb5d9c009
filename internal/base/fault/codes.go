package fault

import "github.com/portero-auth/portero/internal/base/i18n"

// Code names a kind of refusal. Codes are public: programs branch on them.
type Code string

// Every code that Portero answers with.
//
//nolint:gosec // names of codes, not credentials
const (
	ValidationFailed   Code = "VALIDATION_FAILED"
	WeakPassword       Code = "WEAK_PASSWORD"
	PasswordReused     Code = "PASSWORD_REUSED"
	TokenInvalid       Code = "TOKEN_INVALID"
	TokenExpired       Code = "TOKEN_EXPIRED"
	TokenAlreadyUsed   Code = "TOKEN_ALREADY_USED"
	MaxSessionsReached Code = "MAX_SESSIONS_REACHED"

	InvalidCredentials  Code = "INVALID_CREDENTIALS"
	SessionInvalid      Code = "SESSION_INVALID"
	RefreshTokenRotated Code = "REFRESH_TOKEN_ROTATED"
	Unauthenticated     Code = "UNAUTHENTICATED"

	AccountLocked          Code = "ACCOUNT_LOCKED"
	AccountInactive        Code = "ACCOUNT_INACTIVE"
	EmailNotVerified       Code = "EMAIL_NOT_VERIFIED"
	PasswordChangeRequired Code = "PASSWORD_CHANGE_REQUIRED"
	MFARequired            Code = "MFA_REQUIRED"
	Forbidden              Code = "FORBIDDEN"

	AccountNotFound Code = "ACCOUNT_NOT_FOUND"
	TokenNotFound   Code = "TOKEN_NOT_FOUND"
	NotFound        Code = "NOT_FOUND"

	EmailAlreadyExists Code = "EMAIL_ALREADY_EXISTS"
	Conflict           Code = "CONFLICT"

	PayloadTooLarge   Code = "PAYLOAD_TOO_LARGE"
	RateLimitExceeded Code = "RATE_LIMIT_EXCEEDED"
	Unavailable       Code = "UNAVAILABLE"
	Internal          Code = "INTERNAL"
)

var messages = map[Code]i18n.Text{
	ValidationFailed:       i18n.T("Datos inválidos", "Invalid input"),
	WeakPassword:           i18n.T("La contraseña no cumple la política", "The password does not meet the policy"),
	PasswordReused:         i18n.T("No puede repetir sus últimas tres contraseñas", "The password may not repeat any of the last three"),
	TokenInvalid:           i18n.T("Token inválido", "Invalid token"),
	TokenExpired:           i18n.T("Token expirado", "Token expired"),
	TokenAlreadyUsed:       i18n.T("Token ya utilizado", "Token already used"),
	MaxSessionsReached:     i18n.T("Alcanzó el máximo de sesiones activas", "Too many active sessions"),
	InvalidCredentials:     i18n.T("Credenciales inválidas", "Invalid credentials"),
	SessionInvalid:         i18n.T("Sesión inválida", "Invalid session"),
	RefreshTokenRotated:    i18n.T("El token ya fue renovado", "The token has just been rotated"),
	Unauthenticated:        i18n.T("Autenticación requerida", "Authentication required"),
	AccountLocked:          i18n.T("Cuenta bloqueada. Contacte a soporte", "Account locked. Contact support"),
	AccountInactive:        i18n.T("Cuenta deshabilitada", "Account disabled"),
	EmailNotVerified:       i18n.T("Email no verificado", "Email not verified"),
	PasswordChangeRequired: i18n.T("Debe cambiar su contraseña", "You must change your password"),
	MFARequired:            i18n.T("Se requiere un segundo factor", "A second factor is required"),
	Forbidden:              i18n.T("No tiene permiso para esta acción", "You are not allowed to do this"),
	AccountNotFound:        i18n.T("Cuenta no encontrada", "Account not found"),
	TokenNotFound:          i18n.T("Token no encontrado", "Token not found"),
	NotFound:               i18n.T("No encontrado", "Not found"),
	EmailAlreadyExists:     i18n.T("El email ya está registrado", "The email is already registered"),
	Conflict:               i18n.T("La operación no es posible en el estado actual", "That is not possible in the current state"),
	PayloadTooLarge:        i18n.T("La solicitud es demasiado grande", "The request is too large"),
	RateLimitExceeded:      i18n.T("Demasiados intentos. Inténtelo más tarde", "Too many attempts. Try again later"),
	Unavailable:            i18n.T("Servicio no disponible. Inténtelo en unos segundos", "Service unavailable. Try again in a few seconds"),
	Internal:               i18n.T("Error interno", "Internal error"),
}
