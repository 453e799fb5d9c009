# Portero's settings. After a change: sudo authctl doctor, and sudo systemctl restart portero
# /usr/share/doc/portero/portero.example.yaml lists them all.

# To try it on this machine alone, with no HTTPS and no mail server, say development.
AUTH_ENV: production

# Production does not start without these four.
#AUTH_PUBLIC_URL: https://id.example.com
#AUTH_TRUSTED_PROXIES: [127.0.0.1]  # or else AUTH_TLS_CERT_FILE and AUTH_TLS_KEY_FILE
#AUTH_SMTP_URL: smtp://USER:PASSWORD@smtp.example.com:587
#AUTH_MAIL_FROM: Shop <no-reply@example.com>

AUTH_ADDR: 127.0.0.1:8080
AUTH_DATA_DIR: /var/lib/portero
AUTH_SECRET_KEY_FILE: /etc/portero/secret.key

# Without this, the database is a SQLite file in the data folder.
#AUTH_DATABASE_URL: postgres://portero:PASSWORD@db.example.com/portero?sslmode=verify-full

# Stricter than the defaults. Remove what your people or programs cannot bear.
AUTH_PASSWORD_CHECK: everywhere         # the API too refuses guessable passwords
AUTH_TEMPORARY_PASSWORD_HOURS: 72       # a new employee's password runs out
AUTH_CUSTOMER_SESSION_MAX_DAYS: 30      # sessions end, however active
AUTH_EMPLOYEE_SESSION_MAX_HOURS: 12
AUTH_UNVERIFIED_RETENTION_DAYS: 7       # a registration that is never verified is erased
AUTH_REVOKE_NEEDS_FRESH_SIGN_IN: true   # ending one's other sessions takes a recent sign-in
AUTH_SSO_ALWAYS_ASK: true               # a sign-in provider must ask who is there
AUTH_TOTP_DRIFT_STEPS: 0                # an authenticator app's clock must be right
AUTH_CUSTOMER_MFA_REQUIRED: true        # customers need a second factor
