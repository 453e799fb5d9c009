# Portero on PostgreSQL, reachable from this machine alone:
#
#   docker compose up --build
#   docker compose exec authd authctl create-employee --email ana@example.com --nombre Ana --apellido Ruiz --role SUPER_ADMIN
#
# To run an image of `make release` instead, load it, name it in PORTERO_IMAGE and say --no-build.
# This is a development set-up: docs/running/install.md has what production adds.
services:
  authd:
    image: ${PORTERO_IMAGE:-localhost/portero}
    build: .
    environment:
      AUTH_PUBLIC_URL: http://localhost:8080
      AUTH_DATABASE_URL: postgres://portero:${POSTGRES_PASSWORD:-portero}@postgres/portero?sslmode=disable
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - data:/data # holds the generated secret key, without which the database is of no use
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s # requests and jobs under way may take 22 s to finish
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: portero
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-portero}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while it initialises, the server listens on its socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=portero]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  data:
  postgres:
