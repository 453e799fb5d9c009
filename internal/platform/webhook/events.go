package webhook

import (
	"time"

	"github.com/google/uuid"
)

// Event is something that happened to an account. Its JSON form is the "data"
// of a delivery; names and fields are public.
type Event interface {
	// Type is the name that subscribers know the event by.
	Type() string
}

// CustomerCreated says that a customer has registered.
type CustomerCreated struct {
	AccountID  uuid.UUID `json:"cuenta_id"`
	CustomerID uuid.UUID `json:"cliente_id"`
	Email      string    `json:"email"`
}

// EmployeeCreated says that an employee has been given an account.
type EmployeeCreated struct {
	AccountID  uuid.UUID `json:"cuenta_id"`
	EmployeeID uuid.UUID `json:"empleado_id"`
	Email      string    `json:"email"`
}

// EmailVerified says that an account's owner has proved the mailbox.
type EmailVerified struct {
	AccountID uuid.UUID `json:"cuenta_id"`
	Email     string    `json:"email"`
}

// LoginSucceeded says that a session has been opened.
type LoginSucceeded struct {
	AccountID uuid.UUID `json:"cuenta_id"`
	UserType  string    `json:"tipo_usuario"`
	IP        string    `json:"ip"`
	Device    string    `json:"dispositivo"`
}

// LoginFailed says that a login has been refused.
type LoginFailed struct {
	// Email is what was typed: it may belong to no account.
	Email  string `json:"email_intento"`
	IP     string `json:"ip"`
	Reason string `json:"motivo"`
}

// AccountLocked says that an account refuses logins until a time.
type AccountLocked struct {
	AccountID uuid.UUID `json:"cuenta_id"`
	Until     time.Time `json:"bloqueado_hasta"`
}

// AccountUnlocked says that a lock has ended.
type AccountUnlocked struct {
	AccountID uuid.UUID `json:"cuenta_id"`
	// AdminID is uuid.Nil, and left out, unless an administrator's account lifted the lock.
	AdminID uuid.UUID `json:"admin_id,omitzero"`
}

// ChangeKind says how a password came to change.
type ChangeKind string

// The ways to change a password.
const (
	ChangeManual   ChangeKind = "MANUAL"
	ChangeRecovery ChangeKind = "RECUPERACION"
)

// PasswordChanged says that an account has a new password.
type PasswordChanged struct {
	AccountID uuid.UUID  `json:"cuenta_id"`
	Kind      ChangeKind `json:"tipo_cambio"`
}

// PasswordRecovered says that a reset link has been used.
type PasswordRecovered struct {
	AccountID uuid.UUID `json:"cuenta_id"`
	IP        string    `json:"ip"`
}

// SessionRevoked says that a session has been ended before its time.
type SessionRevoked struct {
	SessionID uuid.UUID `json:"sesion_id"`
	Reason    string    `json:"motivo"`
}

// TokenRefreshed says that a session's refresh token has been rotated.
type TokenRefreshed struct {
	AccountID uuid.UUID `json:"cuenta_id"`
	SessionID uuid.UUID `json:"sesion_id"`
}

func (CustomerCreated) Type() string   { return "CuentaClienteCreada" }
func (EmployeeCreated) Type() string   { return "CuentaEmpleadoCreada" }
func (EmailVerified) Type() string     { return "EmailVerificado" }
func (LoginSucceeded) Type() string    { return "LoginExitoso" }
func (LoginFailed) Type() string       { return "LoginFallido" }
func (AccountLocked) Type() string     { return "CuentaBloqueada" }
func (AccountUnlocked) Type() string   { return "CuentaDesbloqueada" }
func (PasswordChanged) Type() string   { return "PasswordCambiado" }
func (PasswordRecovered) Type() string { return "PasswordRecuperado" }
func (SessionRevoked) Type() string    { return "SesionRevocada" }
func (TokenRefreshed) Type() string    { return "RefreshTokenRenovado" }
