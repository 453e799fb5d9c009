# Portero's settings, for `authd serve --config portero.yaml`.
#
# Uncomment what you change. A value is the default unless its line says "example".
# The environment takes the same names and beats this file; flags beat both.
# Put secrets in single quotes, or give NAME_FILE the path of a file that holds one.
# For production, start from the settings in docs/running/operations.md, and run `authctl doctor`.

# --- Service ---

# development or production
#AUTH_ENV: development

# what pages and mail call the service
#AUTH_NAME: Portero

# address to listen on
#AUTH_ADDR: 127.0.0.1:8080

# PEM certificate chain, to serve HTTPS without a proxy
#AUTH_TLS_CERT_FILE: /etc/portero/fullchain.pem  # example

# PEM private key of that certificate
#AUTH_TLS_KEY_FILE: /etc/portero/key.pem  # example

# base of mailed links and issuer of tokens; by default it follows the address
#AUTH_PUBLIC_URL: https://id.example.com  # example

# addresses or CIDRs whose forwarding headers count
#AUTH_TRUSTED_PROXIES: [10.0.0.0/8]  # example

# exact origins that may call the API from a browser
#AUTH_CORS_ORIGINS: [https://shop.example.com]  # example

# domain that passkeys are bound to; by default the public URL's host. Changing it voids them all
#AUTH_PASSKEY_DOMAIN: example.com  # example

# URLs to which single sign-on may send its one-time code
#AUTH_REDIRECT_URLS: [https://shop.example.com/signed-in]  # example

# aud claim of access tokens
#AUTH_AUDIENCE: portero

# keys that let other services follow revocations, 32 or more characters each
#AUTH_FEED_KEYS: []

# debug, info, warn or error
#AUTH_LOG_LEVEL: info

# text or json; by default text in development and json in production
#AUTH_LOG_FORMAT: json  # example

# separate address that serves Prometheus metrics
#AUTH_METRICS_ADDR: 127.0.0.1:9090  # example

# --- Storage ---

# folder of the SQLite file, the generated secret, development mail and archives
#AUTH_DATA_DIR: ./data

# postgres://... or sqlite:PATH; by default portero.db in the data folder
#AUTH_DATABASE_URL: postgres://portero:PASSWORD@db.example.com/portero?sslmode=verify-full  # example

# most PostgreSQL connections of one process
#AUTH_DATABASE_MAX_CONNS: 20

# age at which a PostgreSQL connection is replaced
#AUTH_DATABASE_CONN_SECONDS: 300

# true behind PgBouncer in transaction mode
#AUTH_DATABASE_POOLER: false

# encrypts secrets at rest, 32 or more characters; in development it is generated
#AUTH_SECRET_KEY: ''

# the earlier key, which still decrypts during a rotation
#AUTH_SECRET_KEY_PREVIOUS: ''

# days before a month of the audit log is archived and removed
#AUTH_AUDIT_RETENTION_DAYS: 365

# days after which addresses, places and browsers are forgotten, in the audit log and elsewhere; without it, never
#AUTH_AUDIT_ADDRESS_DAYS: 90  # example

# days before a registration whose email was never verified is erased; without it, none is
#AUTH_UNVERIFIED_RETENTION_DAYS: 7  # example

# MaxMind-format (.mmdb) database that locates addresses
#AUTH_GEOIP_FILE: /var/lib/portero/city.mmdb  # example

# --- Passwords ---

# bcrypt cost; each step doubles the time of a login
#AUTH_BCRYPT_COST: 12

# compute waiting hashes together on one core, for more logins a second
#AUTH_BCRYPT_INTERLEAVE: true

# workers that hash passwords; 0 is one for each core
#AUTH_HASH_WORKERS: 0

# hashes that may wait for a worker; 0 follows the number of workers, and keeps a login under 3 s
#AUTH_HASH_QUEUE: 0

# a password change ends the person's other sessions
#AUTH_PASSWORD_CHANGE_ENDS_SESSIONS: true

# where guessable passwords are refused: pages (Portero's own forms), everywhere or off
#AUTH_PASSWORD_CHECK: pages

# more passwords to refuse, one a line
#AUTH_PASSWORD_BLOCKLIST_FILE: /etc/portero/blocklist.txt  # example

# Pwned Passwords range service, which is sent five characters of a hash
#AUTH_PWNED_PASSWORDS_URL: https://api.pwnedpasswords.com  # example

# --- Lockout, sessions and lifetimes ---

# failed logins that lock an account
#MAX_INTENTOS_LOGIN: 5

# minutes of the first lock
#MINUTOS_BLOQUEO_INICIAL: 5

# progressive (a lock runs out) or permanent (support lifts it)
#AUTH_LOCKOUT_MODE: progressive

# sessions that an account may have at once
#MAX_SESIONES_POR_USUARIO: 5

# at that limit, evict (end the oldest session) or reject (refuse the login)
#AUTH_SESSION_LIMIT_MODE: evict

# a stolen refresh token ends every session of its account, not only its own
#AUTH_THEFT_ENDS_ALL_SESSIONS: false

# ending one's other sessions takes a sign-in of the last 10 minutes
#AUTH_REVOKE_NEEDS_FRESH_SIGN_IN: false

# mail the owner when a new device signs in
#AUTH_NEW_DEVICE_MAIL: false

# customers must have a second factor
#AUTH_CUSTOMER_MFA_REQUIRED: false

# 30-second steps by which an authenticator app's clock may be off: 0 or 1
#AUTH_TOTP_DRIFT_STEPS: 1

# a sign-in provider must ask who is there, even if it knows them
#AUTH_SSO_ALWAYS_ASK: false

# days before an employee must change their password
#DIAS_EXPIRACION_PASSWORD_EMPLEADO: 90

# days before that at which the employee is warned; 0 for no warning
#AUTH_PASSWORD_WARNING_DAYS: 7

# hours that a new employee's temporary password lasts; 0 for no limit
#AUTH_TEMPORARY_PASSWORD_HOURS: 0

# minutes that a password reset link lasts
#MINUTOS_EXPIRACION_TOKEN_RECUPERACION: 60

# hours that a verification link lasts
#HORAS_EXPIRACION_TOKEN_VERIFICACION: 24

# minutes that a customer's access token lasts
#ACCESS_TOKEN_TTL_CLIENTE_MINUTOS: 15

# minutes that an employee's access token lasts
#ACCESS_TOKEN_TTL_EMPLEADO_MINUTOS: 30

# days that a customer's refresh token lasts
#REFRESH_TOKEN_TTL_CLIENTE_DIAS: 7

# hours that an employee's refresh token lasts
#REFRESH_TOKEN_TTL_EMPLEADO_HORAS: 8

# days after which a customer signs in again, however active; 0 is never
#AUTH_CUSTOMER_SESSION_MAX_DAYS: 0

# hours after which an employee signs in again, however active; 0 is never
#AUTH_EMPLOYEE_SESSION_MAX_HOURS: 0

# days that a session in an app lasts, however active
#AUTH_APP_SESSION_MAX_DAYS: 30

# sessions that an account may have at once in each app
#AUTH_APP_MAX_SESSIONS: 10

# --- Rate limits ---

# logins a minute from one address
#RATE_LIMIT_LOGIN_POR_MINUTO: 10

# other requests of one kind that cost a hash, a mail or a log row, a minute from one address
# or account; by default 3 times the logins
#RATE_LIMIT_SOLICITUDES_POR_MINUTO: 30

# acts of staff and pages of the console, a minute from one address or account; by default
# 100 times the logins
#RATE_LIMIT_ADMINISTRACION_POR_MINUTO: 1000

# password reset requests an hour for one email
#RATE_LIMIT_RECUPERACION_POR_HORA: 3

# sign-in codes an hour for one email
#RATE_LIMIT_CODIGOS_POR_HORA: 10

# verification mails resent a day for one email
#RATE_LIMIT_VERIFICACION_POR_DIA: 5

# refreshes an hour for one session
#RATE_LIMIT_REFRESH_POR_HORA: 60

# requests a minute to the superadmin API
#RATE_LIMIT_SUPERADMIN_POR_MINUTO: 100

# addresses or CIDRs free of the limit by address, such as a shop's
#AUTH_RATE_LIMIT_EXEMPT: [203.0.113.7]  # example

# Redis for the counters; without it, or while it is down, the database holds them
#AUTH_REDIS_URL: redis://cache.example.com:6379/0  # example

# --- Mail ---

# smtp://... or smtps://...; without it, mail is written to the data folder
#AUTH_SMTP_URL: smtp://USER:PASSWORD@smtp.example.com:587  # example

# sender's address, with or without a name
#AUTH_MAIL_FROM: Shop <no-reply@example.com>  # example

# page that a verification link opens; by default Portero's own
#AUTH_VERIFY_EMAIL_URL: https://shop.example.com/verify  # example

# page that a reset or invitation link opens; by default Portero's own
#AUTH_RESET_PASSWORD_URL: https://shop.example.com/reset  # example

# sign-in page that mail points to; by default Portero's own
#AUTH_LOGIN_URL: https://shop.example.com/login  # example

# --- Webhooks and sync ---

# one subscriber to all events
#AUTH_WEBHOOK_URL: https://crm.example.com/hooks/portero  # example

# signs its deliveries: whsec_ followed by base64
#AUTH_WEBHOOK_SECRET: ''

# the earlier secret, which signs them too during a rotation
#AUTH_WEBHOOK_SECRET_PREVIOUS: ''

# the central installation that this shop syncs with
#AUTH_SYNC_URL: https://central.example.com  # example

# this shop's key at the central installation
#AUTH_SYNC_KEY: ''

# push, pull or both
#AUTH_SYNC_DIRECTION: both

# time between scheduled runs, such as 30s or 1h; 0 schedules none
#AUTH_SYNC_INTERVAL: 5m

# also sync as soon as either side changes
#AUTH_SYNC_AUTO: true

# code of the local tenant that syncs
#AUTH_SYNC_TENANT: principal

# more subscribers, each with its own secret (or secret_file) and events; no events means all
#webhooks:
#  - url: https://lists.example.com/hooks/portero
#    secret_file: /run/secrets/lists-webhook
#    events: [CuentaClienteCreada, EmailVerificado]
