package e2e_test

import (
	"crypto/x509"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
)

func inProduction(t *testing.T, cfg config.Database) *e2e.Installation {
	return e2e.Install(t, cfg, "AUTH_ENV=production", "AUTH_PUBLIC_URL="+publicURL, "AUTH_BCRYPT_COST=")
}

func expectFailure(t *testing.T, result e2e.Result, naming string) {
	t.Helper()
	if result.Exit != 1 || !strings.Contains(result.Stderr, naming) {
		t.Fatalf("got exit %d and %q, want 1 and a word of %q", result.Exit, result.Stderr, naming)
	}
}

func expectNoStart(t *testing.T, site *e2e.Installation, naming string) {
	t.Helper()
	expectFailure(t, site.Run("", "authd", "serve", "--addr", e2e.FreeAddress(t)), naming)
}

func TestProductionDemandsMigrationsAndHTTPS(t *testing.T) {
	t.Parallel()
	dbtest.Empty(t, func(t *testing.T, cfg config.Database) {
		site := inProduction(t, cfg)
		expectNoStart(t, site, "production needs HTTPS")
		site = site.With("AUTH_TRUSTED_PROXIES=127.0.0.1/32")
		expectNoStart(t, site, "migrate apply")
		site.Ctl("migrate", "apply", "--yes")

		authd := site.Serve()
		authd.Register(ana).Refused(403, fault.Forbidden)
		authd.With("X-Forwarded-Proto", "https").Register(ana).Expect(201)
		site.With("AUTH_TRUSTED_PROXIES=192.0.2.0/24").Serve().With("X-Forwarded-Proto", "https").Get(jwksPath).Refused(403, fault.Forbidden)
	})
}

func TestProductionServesItsOwnTLS(t *testing.T) {
	t.Parallel()
	// httptest has a certificate for 127.0.0.1, and a client that trusts it.
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	apptest.Must(t, err)
	site := inProduction(t, dbtest.SQLite(t)).With("AUTH_ADDR="+e2e.FreeAddress(t),
		"AUTH_TLS_CERT_FILE="+writePEM(t, "CERTIFICATE", lender.Certificate().Raw), "AUTH_TLS_KEY_FILE="+writePEM(t, "PRIVATE KEY", key))

	authd := site.Launch(site.Settings["AUTH_ADDR"])
	plain := authd.Client
	authd.URL, authd.HTTP = "https://"+authd.Addr, lender.Client()
	authd.AwaitReady()
	apptest.Equal(t, "HSTS", authd.Register(ana).Expect(201).Header.Get("Strict-Transport-Security") != "", true)
	plain.Get(jwksPath).Expect(400)
	apptest.Equal(t, "healthcheck", site.Run("", "authd", "healthcheck").Exit, 0)
}

func TestTheSecretCanBeRotated(t *testing.T) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		const eva, next = "eva@example.com", "the next secret is long enough as well"
		site := e2e.Install(t, cfg)
		authd := site.Serve()
		signUp(t, site, authd, ana)
		user := authd.NewSession(ana)
		site.Mail.Stop()
		authd.Register(eva).Expect(201)
		authd.Terminate()

		rotated := site.With("AUTH_SECRET_KEY=" + next)
		expectNoStart(t, rotated, "AUTH_SECRET_KEY")
		during := rotated.With("AUTH_SECRET_KEY_PREVIOUS=" + site.Settings["AUTH_SECRET_KEY"])
		apptest.Equal(t, "jobs resealed", during.Ctl("keys", "reseal", "--json").Field("0.count"), "1")
		apptest.Equal(t, "jobs resealed again", during.Ctl("keys", "reseal", "--json").Field("0.count"), "0")

		expectNoStart(t, site, "AUTH_SECRET_KEY")
		site.Mail.Restart()
		rotated.Launch(authd.Addr).AwaitReady()
		user.HTTP.CloseIdleConnections()
		user.Get("/auth/me").OK()
		site.Mail.Wait(t, eva, mail.Verify)
	})
}

func TestABackupMadeWhileServingRestores(t *testing.T) {
	t.Parallel()
	live, restored, backup := t.TempDir(), t.TempDir(), filepath.Join(t.TempDir(), "new folder", "copy.db")
	site := e2e.Install(t, config.Database{}, "AUTH_DATABASE_URL=", "AUTH_SECRET_KEY=", "AUTH_DATA_DIR="+live, "RATE_LIMIT_REFRESH_POR_HORA=100000")
	expectFailure(t, site.Run("", "authctl", "backup", backup), "no database")
	authd := site.Serve()
	signUp(t, site, authd, ana)
	idle, busy := authd.NewSession(ana), authd.NewSession(ana)

	done := make(chan e2e.Result, 1)
	go func() { done <- site.Run("", "authctl", "backup", backup) }()
	for token := busy.RefreshToken; len(done) == 0; {
		token = authd.Refresh(token).OK().Field("refresh_token")
	}
	if result := <-done; result.Exit != 0 || !strings.Contains(result.Stdout, filepath.Join(live, "secret.key")) {
		t.Fatalf("the backup does not name the secret to keep: %+v", result)
	}
	expectFailure(t, site.Run("", "authctl", "backup", backup), "exists")
	authd.Register("later@example.com").Expect(201)
	authd.Kill()

	site = site.With("AUTH_DATA_DIR=" + restored)
	apptest.Must(t, os.Rename(backup, filepath.Join(restored, "portero.db")))
	expectNoStart(t, site, "AUTH_SECRET_KEY")
	apptest.Must(t, os.Rename(filepath.Join(live, "secret.key"), filepath.Join(restored, "secret.key")))
	authd = site.Launch(authd.Addr)
	authd.AwaitReady()
	authd.As(idle.AccessToken).Get("/auth/me").OK()
	authd.Refresh(idle.RefreshToken).OK()
	authd.Login(ana, apptest.Password).OK()
	authd.Register("later@example.com").Expect(201)
}

func TestOperatorsMistakesAreNamed(t *testing.T) {
	t.Parallel()
	site := e2e.Install(t, dbtest.Postgres(t))
	for command, naming := range map[string]string{
		"backup copy.db":                        "pg_dump",
		"jobs run expire":                       "expire-sessions",
		"jobs retry 12345":                      "no such job",
		"jobs retry --all":                      "not confirmed",
		"keys rotate --pem absent.pem":          "absent.pem",
		"keys rotate --pem " + os.DevNull:       "not in PEM format",
		"keys rotate --revoke-kid absent --yes": "No signing key",
		"accounts export " + ana:                "not found",
	} {
		expectFailure(t, site.Run("", "authctl", strings.Fields(command)...), naming)
	}
	for _, command := range []string{"backup", "jobs", "jobs run", "jobs retry", "jobs retry x", "jobs retry 1 --all", "jobs list --state lost", "jobs list --limit 0"} {
		apptest.Equal(t, "exit code of "+command, site.Run("", "authctl", strings.Fields(command)...).Exit, 2)
	}
}
