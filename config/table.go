package config

import (
	"net/netip"
	"slices"
	"strconv"
	"time"
)

const (
	day = 24 * time.Hour
	// maxCount and maxRate are high enough to take a limit out of a benchmark's way.
	maxCount         = 1_000_000
	maxRate          = 1_000_000_000
	maxAccessMinutes = int(MaxAccessTTL / time.Minute)
)

// table defines every setting, once. They are parsed in this order.
var table = slices.Concat(serviceTable, storageTable, passwordTable, policyTable, limitTable, mailTable, integrationTable)

var serviceTable = []definition{
	{name: "AUTH_ENV", flag: "env", fallback: "development",
		help:  "development or production",
		parse: into(either("development", "production"), func(c *Config) *bool { return &c.Production })},
	{name: "AUTH_NAME", fallback: "Portero",
		help:  "what pages and mail call the service",
		parse: into(line, func(c *Config) *string { return &c.Name })},
	{name: "AUTH_ADDR", flag: "addr", fallback: "127.0.0.1:8080",
		help:  "address to listen on",
		parse: into(listenAddress, func(c *Config) *string { return &c.Addr })},
	{name: "AUTH_TLS_CERT_FILE",
		help:  "PEM certificate chain, to serve HTTPS without a proxy",
		parse: into(line, func(c *Config) *string { return &c.HTTP.TLSCertFile })},
	{name: "AUTH_TLS_KEY_FILE",
		help:  "PEM private key of that certificate",
		parse: into(line, func(c *Config) *string { return &c.HTTP.TLSKeyFile })},
	{name: "AUTH_PUBLIC_URL", flag: "public-url", derive: urlOfAddress,
		help:  "base of mailed links and issuer of tokens; by default it follows the address",
		parse: into(publicURL, func(c *Config) *string { return &c.PublicURL })},
	{name: "AUTH_TRUSTED_PROXIES", list: true,
		help:  "addresses or CIDRs whose forwarding headers count",
		parse: into(each(network), func(c *Config) *[]netip.Prefix { return &c.HTTP.TrustedProxies })},
	{name: "AUTH_CORS_ORIGINS", list: true,
		help:  "exact origins that may call the API from a browser",
		parse: into(each(origin), func(c *Config) *[]string { return &c.HTTP.CORSOrigins })},
	{name: "AUTH_REDIRECT_URLS", list: true,
		help:  "URLs to which single sign-on may send its one-time code",
		parse: into(each(appURL), func(c *Config) *[]string { return &c.HTTP.RedirectURLs })},
	{name: "AUTH_AUDIENCE", fallback: "portero",
		help:  "aud claim of access tokens",
		parse: into(line, func(c *Config) *string { return &c.Tokens.Audience })},
	{name: "AUTH_FEED_KEYS", list: true, secrecy: secret,
		help:  "keys that let other services follow revocations, 32 or more characters each",
		parse: into(each(longKey), func(c *Config) *[]string { return &c.Tokens.FeedKeys })},
	{name: "AUTH_LOG_LEVEL", flag: "log-level", fallback: "info",
		help: "debug, info, warn or error", parse: parseLogLevel},
	{name: "AUTH_LOG_FORMAT", flag: "log-format", derive: logFormatOfEnv,
		help:  "text or json; by default text in development and json in production",
		parse: into(either("text", "json"), func(c *Config) *bool { return &c.Log.JSON })},
	{name: "AUTH_METRICS_ADDR", flag: "metrics-addr",
		help:  "separate address that serves Prometheus metrics",
		parse: into(listenAddress, func(c *Config) *string { return &c.MetricsAddr })},
}

var storageTable = []definition{
	{name: "AUTH_DATA_DIR", flag: "data-dir", fallback: "./data",
		help:  "folder of the SQLite file, the generated secret, development mail and archives",
		parse: into(line, func(c *Config) *string { return &c.DataDir })},
	{name: "AUTH_DATABASE_URL", flag: "database-url", derive: sqliteInDataDir, secrecy: secretURL,
		help: "postgres://... or sqlite:PATH; by default portero.db in the data folder", parse: parseDatabaseURL},
	{name: "AUTH_DATABASE_MAX_CONNS", fallback: "20",
		help:  "most PostgreSQL connections of one process",
		parse: into(between(1, 10_000), func(c *Config) *int { return &c.Database.MaxConns })},
	{name: "AUTH_DATABASE_POOLER", fallback: "false",
		help:  "true behind PgBouncer in transaction mode",
		parse: into(boolean, func(c *Config) *bool { return &c.Database.Pooler })},
	{name: "AUTH_SECRET_KEY", secrecy: secret,
		help:  "encrypts secrets at rest, 32 or more characters; in development it is generated",
		parse: into(longKey, func(c *Config) *string { return &c.Secret.Key })},
	{name: "AUTH_SECRET_KEY_PREVIOUS", secrecy: secret,
		help:  "the earlier key, which still decrypts during a rotation",
		parse: into(previousKey, func(c *Config) *[]string { return &c.Secret.Previous })},
	{name: "AUTH_AUDIT_RETENTION_DAYS", fallback: "365",
		help:  "days before a month of the audit log is archived and removed",
		parse: into(span(day, 36_500), func(c *Config) *time.Duration { return &c.AuditRetained })},
	{name: "AUTH_UNVERIFIED_RETENTION_DAYS",
		help:  "days before a registration whose email was never verified is erased; without it, none is",
		parse: into(span(day, 36_500), func(c *Config) *time.Duration { return &c.UnverifiedKept })},
	{name: "AUTH_GEOIP_FILE",
		help:  "MaxMind-format (.mmdb) database that locates addresses",
		parse: into(line, func(c *Config) *string { return &c.GeoIPFile })},
}

var passwordTable = []definition{
	{name: "AUTH_BCRYPT_COST", fallback: "12",
		help:  "bcrypt cost; each step doubles the time of a login",
		parse: into(between(4, 20), func(c *Config) *int { return &c.Passwords.BcryptCost })},
	{name: "AUTH_BCRYPT_INTERLEAVE", fallback: "true",
		help:  "compute waiting hashes together on one core, for more logins a second",
		parse: into(boolean, func(c *Config) *bool { return &c.Passwords.Interleave })},
	{name: "AUTH_HASH_WORKERS", fallback: "0",
		help:  "workers that hash passwords; 0 is one for each core",
		parse: into(between(0, 1024), func(c *Config) *int { return &c.Passwords.Workers })},
	{name: "AUTH_HASH_QUEUE", fallback: "0",
		help:  "hashes that may wait for a worker; 0 follows the number of workers, and keeps a login under 3 s",
		parse: into(between(0, maxCount), func(c *Config) *int { return &c.Passwords.Queue })},
	{name: "AUTH_PASSWORD_CHANGE_ENDS_SESSIONS", fallback: "true",
		help:  "a password change ends the person's other sessions",
		parse: into(boolean, func(c *Config) *bool { return &c.Passwords.ChangeEndsSessions })},
}

// policyTable is what a tenant may override. Its parsers write to Config.Policy alone.
var policyTable = []definition{
	{name: "MAX_INTENTOS_LOGIN", fallback: "5",
		help:  "failed logins that lock an account",
		parse: into(between(1, maxCount), func(c *Config) *int { return &c.Policy.MaxLoginAttempts })},
	{name: "MINUTOS_BLOQUEO_INICIAL", fallback: "5",
		help:  "minutes of the first lock",
		parse: into(span(time.Minute, 525_600), func(c *Config) *time.Duration { return &c.Policy.FirstLock })},
	{name: "AUTH_LOCKOUT_MODE", fallback: "progressive",
		help:  "progressive (a lock runs out) or permanent (support lifts it)",
		parse: into(either("progressive", "permanent"), func(c *Config) *bool { return &c.Policy.PermanentLock })},
	{name: "MAX_SESIONES_POR_USUARIO", fallback: "5",
		help:  "sessions that an account may have at once",
		parse: into(between(1, maxCount), func(c *Config) *int { return &c.Policy.MaxSessions })},
	{name: "AUTH_SESSION_LIMIT_MODE", fallback: "evict",
		help:  "at that limit, evict (end the oldest session) or reject (refuse the login)",
		parse: into(either("evict", "reject"), func(c *Config) *bool { return &c.Policy.RejectExtraLogins })},
	{name: "DIAS_EXPIRACION_PASSWORD_EMPLEADO", fallback: "90",
		help:  "days before an employee must change their password",
		parse: into(span(day, 36_500), func(c *Config) *time.Duration { return &c.Policy.EmployeePasswordAge })},
	{name: "MINUTOS_EXPIRACION_TOKEN_RECUPERACION", fallback: "60",
		help:  "minutes that a password reset link lasts",
		parse: into(span(time.Minute, 10_080), func(c *Config) *time.Duration { return &c.Policy.ResetTokenTTL })},
	{name: "HORAS_EXPIRACION_TOKEN_VERIFICACION", fallback: "24",
		help:  "hours that a verification link lasts",
		parse: into(span(time.Hour, 720), func(c *Config) *time.Duration { return &c.Policy.VerifyTokenTTL })},
	{name: "ACCESS_TOKEN_TTL_CLIENTE_MINUTOS", fallback: "15",
		help:  "minutes that a customer's access token lasts",
		parse: into(span(time.Minute, maxAccessMinutes), func(c *Config) *time.Duration { return &c.Policy.Customer.Access })},
	{name: "ACCESS_TOKEN_TTL_EMPLEADO_MINUTOS", fallback: "30",
		help:  "minutes that an employee's access token lasts",
		parse: into(span(time.Minute, maxAccessMinutes), func(c *Config) *time.Duration { return &c.Policy.Employee.Access })},
	{name: "REFRESH_TOKEN_TTL_CLIENTE_DIAS", fallback: "7",
		help:  "days that a customer's refresh token lasts",
		parse: into(span(day, 3650), func(c *Config) *time.Duration { return &c.Policy.Customer.Refresh })},
	{name: "REFRESH_TOKEN_TTL_EMPLEADO_HORAS", fallback: "8",
		help:  "hours that an employee's refresh token lasts",
		parse: into(span(time.Hour, 8760), func(c *Config) *time.Duration { return &c.Policy.Employee.Refresh })},
	{name: "AUTH_CUSTOMER_SESSION_MAX_DAYS", fallback: "0",
		help:  "days after which a customer signs in again, however active; 0 is never",
		parse: into(spanOrNever(day, 3650), func(c *Config) *time.Duration { return &c.Policy.Customer.Session })},
	{name: "AUTH_EMPLOYEE_SESSION_MAX_HOURS", fallback: "0",
		help:  "hours after which an employee signs in again, however active; 0 is never",
		parse: into(spanOrNever(time.Hour, 8760), func(c *Config) *time.Duration { return &c.Policy.Employee.Session })},
}

var limitTable = []definition{
	{name: "RATE_LIMIT_LOGIN_POR_MINUTO", fallback: "10",
		help:  "logins a minute from one address",
		parse: into(between(1, maxRate), func(c *Config) *int { return &c.Limits.LoginPerMinute })},
	{name: "RATE_LIMIT_SOLICITUDES_POR_MINUTO", derive: timesLogins(3),
		help:  "other requests of one kind that cost a hash, a mail or a log row, a minute from one address or account",
		parse: into(between(1, maxRate), func(c *Config) *int { return &c.Limits.RequestsPerMinute })},
	{name: "RATE_LIMIT_ADMINISTRACION_POR_MINUTO", derive: timesLogins(100),
		help:  "acts of staff and pages of the console, a minute from one address or account",
		parse: into(between(1, maxRate), func(c *Config) *int { return &c.Limits.StaffPerMinute })},
	{name: "RATE_LIMIT_RECUPERACION_POR_HORA", fallback: "3",
		help:  "password reset requests an hour for one email",
		parse: into(between(1, maxRate), func(c *Config) *int { return &c.Limits.RecoveryPerHour })},
	{name: "RATE_LIMIT_VERIFICACION_POR_DIA", fallback: "5",
		help:  "verification mails resent a day for one email",
		parse: into(between(1, maxRate), func(c *Config) *int { return &c.Limits.VerificationPerDay })},
	{name: "RATE_LIMIT_REFRESH_POR_HORA", fallback: "60",
		help:  "refreshes an hour for one session",
		parse: into(between(1, maxRate), func(c *Config) *int { return &c.Limits.RefreshPerHour })},
	{name: "RATE_LIMIT_SUPERADMIN_POR_MINUTO", fallback: "100",
		help:  "requests a minute to the superadmin API",
		parse: into(between(1, maxRate), func(c *Config) *int { return &c.Limits.SuperadminPerMinute })},
	{name: "AUTH_RATE_LIMIT_EXEMPT", list: true,
		help:  "addresses or CIDRs free of the limit by address, such as a shop's",
		parse: into(each(network), func(c *Config) *[]netip.Prefix { return &c.Limits.Exempt })},
	{name: "AUTH_REDIS_URL", secrecy: secretURL,
		help:  "Redis for the counters; without it, or while it is down, the database holds them",
		parse: into(redisURL, func(c *Config) *string { return &c.Limits.RedisURL })},
}

var mailTable = []definition{
	{name: "AUTH_SMTP_URL", secrecy: secretURL,
		help:  "smtp://... or smtps://...; without it, mail is written to the data folder",
		parse: into(smtpURL, func(c *Config) *string { return &c.Mail.SMTPURL })},
	{name: "AUTH_MAIL_FROM",
		help:  "sender's address, with or without a name",
		parse: into(mailbox, func(c *Config) *string { return &c.Mail.From })},
	{name: "AUTH_VERIFY_EMAIL_URL", derive: ownPage("/auth/verify-email"),
		help:  "page that a verification link opens; by default Portero's own",
		parse: into(appURL, func(c *Config) *string { return &c.Mail.VerifyURL })},
	{name: "AUTH_RESET_PASSWORD_URL", derive: ownPage("/auth/reset-password"),
		help:  "page that a reset or invitation link opens; by default Portero's own",
		parse: into(appURL, func(c *Config) *string { return &c.Mail.ResetURL })},
	{name: "AUTH_LOGIN_URL", derive: ownPage("/login"),
		help:  "sign-in page that mail points to; by default Portero's own",
		parse: into(appURL, func(c *Config) *string { return &c.Mail.LoginURL })},
}

var integrationTable = []definition{
	{name: "AUTH_WEBHOOK_URL", secrecy: secretURL,
		help:  "one subscriber to all events",
		parse: into(webURL, func(c *Config) *string { return &c.soleWebhook().URL })},
	{name: "AUTH_WEBHOOK_SECRET", secrecy: secret,
		help:  "signs its deliveries: whsec_ followed by base64",
		parse: into(webhookSecret, func(c *Config) *string { return &c.soleWebhook().Secret })},
	{name: "AUTH_WEBHOOK_SECRET_PREVIOUS", secrecy: secret,
		help:  "the earlier secret, which signs them too during a rotation",
		parse: into(webhookSecret, func(c *Config) *string { return &c.soleWebhook().PreviousSecret })},
	{name: "AUTH_SYNC_URL",
		help:  "the central installation that this shop syncs with",
		parse: into(baseURL, func(c *Config) *string { return &c.Sync.URL })},
	{name: "AUTH_SYNC_KEY", secrecy: secret,
		help:  "this shop's key at the central installation",
		parse: into(line, func(c *Config) *string { return &c.Sync.Key })},
	{name: "AUTH_SYNC_DIRECTION", fallback: "both",
		help:  "push, pull or both",
		parse: into(oneOf("push", "pull", "both"), func(c *Config) *string { return &c.Sync.Direction })},
	{name: "AUTH_SYNC_INTERVAL", fallback: "5m",
		help:  "time between scheduled runs, such as 30s or 1h; 0 schedules none",
		parse: into(interval, func(c *Config) *time.Duration { return &c.Sync.Interval })},
	{name: "AUTH_SYNC_AUTO", fallback: "true",
		help:  "also sync as soon as either side changes",
		parse: into(boolean, func(c *Config) *bool { return &c.Sync.Automatic })},
	{name: "AUTH_SYNC_TENANT", fallback: "principal",
		help:  "code of the local tenant that syncs",
		parse: into(line, func(c *Config) *string { return &c.Sync.Tenant })},
}

// timesLogins is the default of a limit that follows RATE_LIMIT_LOGIN_POR_MINUTO.
func timesLogins(factor int) func(*Config) string {
	return func(c *Config) string {
		return strconv.Itoa(factor * min(max(c.Limits.LoginPerMinute, 1), maxRate/factor))
	}
}
