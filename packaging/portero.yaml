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

# Stricter than the defaults, which keep older programs working.
AUTH_PASSWORD_CHECK: everywhere
AUTH_TEMPORARY_PASSWORD_HOURS: 72
