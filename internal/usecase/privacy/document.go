package privacy

import (
	"time"

	"github.com/portero-auth/portero/internal/usecase/passkey"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/schema"
)

// PersonalData is an export. Its fields are listed one by one, so that no new
// column, which may be a secret, reaches it by itself. Lists run oldest first.
type PersonalData struct {
	ExportedAt time.Time          `json:"fecha_exportacion"`
	Account    ExportedAccount    `json:"cuenta"`
	Profile    person.Profile     `json:"perfil"`
	Roles      []ExportedRole     `json:"roles"`
	Factors    []ExportedFactor   `json:"segundos_factores"`
	Passkeys   []passkey.Passkey  `json:"passkeys"`
	Identities []ExportedIdentity `json:"identidades"`
	Sessions   []ExportedSession  `json:"sesiones"`
	Consents   []ExportedConsent  `json:"consentimientos"`
	Links      []ExportedLink     `json:"enlaces"`
	Syncs      []ExportedSync     `json:"sincronizaciones"`
	Activity   []ExportedEvent    `json:"actividad"`
	StaffActs  []ExportedEvent    `json:"actos_administrativos" doc:"What the person did as staff, without saying to whom."`
}

// ExportedAccount is the account's state.
type ExportedAccount struct {
	ID                uuid.UUID         `json:"account_id"`
	UserID            uuid.UUID         `json:"user_id"`
	UserType          string            `json:"user_type"`
	Email             string            `json:"email"`
	Tenant            string            `json:"organizacion"`
	State             string            `json:"estado"`
	Verified          bool              `json:"email_verificado"`
	Deleted           bool              `json:"es_eliminado"`
	Lang              string            `json:"idioma"`
	Provider          string            `json:"proveedor_autenticacion"`
	SecondFactor      bool              `json:"mfa_activo"`
	FailedAttempts    int32             `json:"intentos_fallidos"`
	LockedUntil       *time.Time        `json:"bloqueado_hasta"`
	LockReason        string            `json:"motivo_bloqueo,omitempty"`
	LastLogin         *time.Time        `json:"ultimo_login"`
	LastIP            string            `json:"ultimo_ip,omitempty"`
	PasswordChangedAt *time.Time        `json:"ultimo_cambio_password"`
	SyncedFrom        string            `json:"sincronizado_desde,omitempty"`
	SyncedAt          *time.Time        `json:"fecha_ultima_sincronizacion,omitempty"`
	Declared          map[string]string `json:"datos_declarados,omitempty" doc:"What was given at registration, where the details of a known customer were kept."`
	CreatedAt         time.Time         `json:"fecha_creacion"`
	ModifiedAt        time.Time         `json:"fecha_modificacion"`
}

// ExportedRole is a grant, past or present.
type ExportedRole struct {
	Code      string     `json:"codigo_rol"`
	GrantedAt time.Time  `json:"fecha_asignacion"`
	ExpiresAt *time.Time `json:"fecha_expiracion"`
	RevokedAt *time.Time `json:"fecha_revocacion"`
}

// ExportedFactor is an authenticator app, without its secret.
type ExportedFactor struct {
	Confirmed     bool      `json:"confirmado"`
	RecoveryCodes int       `json:"codigos_recuperacion_restantes"`
	CreatedAt     time.Time `json:"fecha_creacion"`
}

// ExportedIdentity is who the person is at an identity provider.
type ExportedIdentity struct {
	Issuer     string     `json:"emisor"`
	Subject    string     `json:"sujeto"`
	Email      string     `json:"email,omitempty"`
	LinkedAt   time.Time  `json:"fecha_creacion"`
	LastUsedAt *time.Time `json:"fecha_ultimo_uso"`
}

// ExportedSession is a session, live or ended.
type ExportedSession struct {
	ID         uuid.UUID  `json:"id"`
	State      string     `json:"estado"`
	Device     string     `json:"dispositivo,omitempty"`
	DeviceID   string     `json:"device_id,omitempty"`
	ClientType string     `json:"client_type"`
	UserAgent  string     `json:"user_agent,omitempty"`
	IP         string     `json:"ip_address,omitempty"`
	Location   string     `json:"ubicacion,omitempty"`
	Methods    string     `json:"amr"`
	App        string     `json:"aplicacion,omitempty"`
	Scope      string     `json:"scope,omitempty"`
	CreatedAt  time.Time  `json:"fecha_creacion"`
	LastUsedAt *time.Time `json:"fecha_ultimo_uso"`
	ExpiresAt  time.Time  `json:"fecha_expiracion"`
	RevokedAt  *time.Time `json:"fecha_revocacion"`
	Reason     string     `json:"motivo_revocacion,omitempty"`
}

// ExportedConsent is what the person has allowed a third party's app.
type ExportedConsent struct {
	App     string    `json:"aplicacion"`
	Scopes  []string  `json:"scopes"`
	GivenAt time.Time `json:"fecha_creacion"`
}

// ExportedLink is a link that was mailed to the person, without its token.
type ExportedLink struct {
	Kind      string     `json:"tipo_token"`
	State     string     `json:"estado"`
	CreatedAt time.Time  `json:"fecha_creacion"`
	ExpiresAt time.Time  `json:"fecha_expiracion"`
	UsedAt    *time.Time `json:"fecha_uso"`
	UsedFrom  string     `json:"ip_uso,omitempty"`
	Email     string     `json:"email,omitempty" doc:"The address that a link to confirm or undo a change of email is about."`
}

// ExportedSync is one copying of the account to or from another installation.
type ExportedSync struct {
	At           time.Time                `json:"fecha_sincronizacion"`
	Installation string                   `json:"instalacion,omitempty"`
	Direction    string                   `json:"direccion"`
	Operation    string                   `json:"operacion"`
	State        string                   `json:"estado"`
	Changes      map[string]schema.Cambio `json:"cambios_detectados,omitempty"`
}

// ExportedEvent is a row of the audit log.
type ExportedEvent struct {
	audit.Item
	Email     string `json:"email_intento,omitempty"`
	UserAgent string `json:"user_agent,omitempty"`
	Reason    string `json:"motivo,omitempty"`
}
