package config

import "time"

// Policy is the lockout, session and lifetime parameters. A tenant may
// override any of them, by the name of its setting.
type Policy struct {
	MaxLoginAttempts int           // MAX_INTENTOS_LOGIN
	FirstLock        time.Duration // MINUTOS_BLOQUEO_INICIAL
	PermanentLock    bool          // AUTH_LOCKOUT_MODE

	MaxSessions       int  // MAX_SESIONES_POR_USUARIO
	RejectExtraLogins bool // AUTH_SESSION_LIMIT_MODE

	EmployeePasswordAge time.Duration // DIAS_EXPIRACION_PASSWORD_EMPLEADO
	ResetTokenTTL       time.Duration // MINUTOS_EXPIRACION_TOKEN_RECUPERACION
	VerifyTokenTTL      time.Duration // HORAS_EXPIRACION_TOKEN_VERIFICACION

	Customer Lifetimes // ACCESS_TOKEN_TTL_CLIENTE_MINUTOS, REFRESH_TOKEN_TTL_CLIENTE_DIAS
	Employee Lifetimes // ACCESS_TOKEN_TTL_EMPLEADO_MINUTOS, REFRESH_TOKEN_TTL_EMPLEADO_HORAS
}

// Lifetimes says how long one kind of user's tokens last.
type Lifetimes struct {
	Access  time.Duration
	Refresh time.Duration
}

// MaxAccessTTL bounds every access token's life, whatever a tenant overrides.
const MaxAccessTTL = 24 * time.Hour

// Overrides maps the name of a Policy setting to its value, as it would be
// written in the environment.
type Overrides map[string]string
