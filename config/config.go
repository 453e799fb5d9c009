// Package config reads Portero's settings: flags beat the environment, which
// beats the file, which beats the defaults. One validated Config comes out.
package config

import (
	"log/slog"
	"net/netip"
	"time"
)

// Config is every setting, parsed and checked.
type Config struct {
	Production bool   // AUTH_ENV
	Addr       string // AUTH_ADDR
	PublicURL  string // AUTH_PUBLIC_URL, with no trailing slash
	DataDir    string // AUTH_DATA_DIR
	Name       string // AUTH_NAME: what pages and mail call the service
	// PasskeyDomain is empty where there can be no passkeys.
	PasskeyDomain string // AUTH_PASSKEY_DOMAIN

	Database  Database
	Secret    Secret
	Tokens    Tokens
	Passwords Passwords
	Policy    Policy
	Limits    Limits
	HTTP      HTTP
	Mail      Mail
	Webhooks  []Webhook
	Sync      Sync
	Log       Log

	MetricsAddr   string        // AUTH_METRICS_ADDR: empty serves no metrics
	GeoIPFile     string        // AUTH_GEOIP_FILE
	AuditRetained time.Duration // AUTH_AUDIT_RETENTION_DAYS
	AddressesKept time.Duration // AUTH_AUDIT_ADDRESS_DAYS
	// UnverifiedKept is 0 to keep unverified registrations for ever.
	UnverifiedKept time.Duration // AUTH_UNVERIFIED_RETENTION_DAYS

	settings []Setting // as they were read, for Settings
	refused  []string
}

// Database says where the data lives.
type Database struct {
	URL      string // AUTH_DATABASE_URL: postgres://…, or empty for SQLite
	File     string // the SQLite file, when URL is empty
	MaxConns int    // AUTH_DATABASE_MAX_CONNS
	Pooler   bool   // AUTH_DATABASE_POOLER: PgBouncer in transaction mode is in between

	ConnLifetime time.Duration // AUTH_DATABASE_CONN_SECONDS
}

// Secret holds the keys that encrypt data at rest.
type Secret struct {
	Key      string   // AUTH_SECRET_KEY
	Previous []string // AUTH_SECRET_KEY_PREVIOUS: still decrypt, during a rotation
}

// Tokens configures access tokens and who may follow their revocations.
type Tokens struct {
	Audience string   // AUTH_AUDIENCE
	FeedKeys []string // AUTH_FEED_KEYS
}

// Passwords configures hashing.
type Passwords struct {
	BcryptCost int  // AUTH_BCRYPT_COST
	Interleave bool // AUTH_BCRYPT_INTERLEAVE
	Workers    int  // AUTH_HASH_WORKERS: 0 is one for each core
	Queue      int  // AUTH_HASH_QUEUE: 0 follows the number of workers
	// ChangeEndsSessions ends a person's other sessions when they change their password.
	ChangeEndsSessions bool // AUTH_PASSWORD_CHANGE_ENDS_SESSIONS

	Check         string // AUTH_PASSWORD_CHECK: pages, everywhere or off
	BlocklistFile string // AUTH_PASSWORD_BLOCKLIST_FILE
	PwnedURL      string // AUTH_PWNED_PASSWORDS_URL
}

// Limits are the rate limits and where their counters live.
type Limits struct {
	LoginPerMinute      int            // RATE_LIMIT_LOGIN_POR_MINUTO
	RecoveryPerHour     int            // RATE_LIMIT_RECUPERACION_POR_HORA
	CodesPerHour        int            // RATE_LIMIT_CODIGOS_POR_HORA
	VerificationPerDay  int            // RATE_LIMIT_VERIFICACION_POR_DIA
	RefreshPerHour      int            // RATE_LIMIT_REFRESH_POR_HORA
	SuperadminPerMinute int            // RATE_LIMIT_SUPERADMIN_POR_MINUTO
	RequestsPerMinute   int            // RATE_LIMIT_SOLICITUDES_POR_MINUTO
	StaffPerMinute      int            // RATE_LIMIT_ADMINISTRACION_POR_MINUTO
	Exempt              []netip.Prefix // AUTH_RATE_LIMIT_EXEMPT
	RedisURL            string         // AUTH_REDIS_URL
}

// HTTP configures the listener and whom it trusts.
type HTTP struct {
	TLSCertFile    string         // AUTH_TLS_CERT_FILE
	TLSKeyFile     string         // AUTH_TLS_KEY_FILE
	TrustedProxies []netip.Prefix // AUTH_TRUSTED_PROXIES
	CORSOrigins    []string       // AUTH_CORS_ORIGINS
	RedirectURLs   []string       // AUTH_REDIRECT_URLS: where single sign-on may send its one-time code
}

// Mail configures outgoing mail and where its links point.
type Mail struct {
	SMTPURL string // AUTH_SMTP_URL: empty writes mail to the data folder
	From    string // AUTH_MAIL_FROM
	// The links default to Portero's own pages. A token is added as ?token=….
	VerifyURL string // AUTH_VERIFY_EMAIL_URL
	ResetURL  string // AUTH_RESET_PASSWORD_URL
	LoginURL  string // AUTH_LOGIN_URL
}

// Webhook is one subscriber to events.
type Webhook struct {
	URL    string
	Secret string // whsec_…
	// PreviousSecret signs too, during a rotation.
	PreviousSecret string
	Events         []string // empty means all
}

// Sync connects a shop's installation to the central one.
type Sync struct {
	URL       string        // AUTH_SYNC_URL: empty turns sync off
	Key       string        // AUTH_SYNC_KEY
	Direction string        // AUTH_SYNC_DIRECTION: push, pull or both
	Interval  time.Duration // AUTH_SYNC_INTERVAL: 0 leaves no scheduled run
	Automatic bool          // AUTH_SYNC_AUTO: also run as soon as either side changes
	Tenant    string        // AUTH_SYNC_TENANT: the local tenant's code
}

// Log configures the service's log.
type Log struct {
	Level slog.Level // AUTH_LOG_LEVEL
	JSON  bool       // AUTH_LOG_FORMAT
}
