package doctor_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

func TestASoundInstallation(t *testing.T) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		site, _ := running(t, cfg)
		r := site.examine().broken(0).has("public url", finding.OK, "is this installation").has("secret", finding.OK, "opens the signing keys")
		for _, check := range []string{"settings", "writable", "migrations", "indexes", "triggers", "smtp", "redis", "proxy", "clock", "queue", "jobs", "hashes"} {
			r.has(check, finding.OK, "")
		}
		r.has("AUTH_PASSWORD_CHECK", finding.Advice, "set AUTH_PASSWORD_CHECK=everywhere")
		apptest.Equal(t, "checks skipped", len(r.Skipped), 0)
	})
}

func TestNothingIsCreatedOrChanged(t *testing.T) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		folder, before := filepath.Join(t.TempDir(), "data"), dbtest.Dump(t, cfg)
		site := stopped(t, cfg).with("AUTH_SECRET_KEY=", "AUTH_DATA_DIR="+folder)
		site.examine().broken(0).has("secret", finding.OK, "first start").has("queue", finding.Advice, "no authd").has("public url", finding.Advice, "authd serve")
		apptest.Equal(t, "the rows", dbtest.Dump(t, cfg), before)

		site.with("AUTH_DATABASE_URL=").examine().broken(1).has("connection", finding.Broken, "no database here").skips("jobs").has("smtp", finding.OK, "")
		if _, err := os.Stat(folder); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("the data folder was made: %v", err)
		}
		if cfg.File != "" {
			apptest.Must(t, os.Chmod(cfg.File, 0o644))
			site.examine().has("file mode", finding.Broken, "0644")
			site.examine().has("file mode", finding.Broken, "0644")
		}
	})
}

func TestAnUnusableDatabaseLeavesTheOtherChecks(t *testing.T) {
	t.Parallel()
	empty := dbtest.EmptyPostgres(t)
	site := stopped(t, empty)
	garbage := filepath.Join(t.TempDir(), "portero.db")
	apptest.Must(t, os.WriteFile(garbage, []byte(strings.Repeat("no database ", 100)), 0o600))
	for address, mention := range map[string]string{
		empty.URL: "authctl migrate apply",
		empty.URL + "&default_transaction_read_only=on":                         "no server takes writes",
		empty.URL + "&dbname=absent":                                            "CREATE DATABASE",
		empty.URL + "&user=nobody&password=hunter2":                             "user and password",
		"postgres://portero:hunter2@" + e2e.FreeAddress(t) + "/db":              "that PostgreSQL is running",
		"postgres://127.0.0.1:" + portOf(e2e.FreeAddress(t)) + "/hunter2@db/db": "percent-encode",
		"sqlite:" + garbage:                                                     "restore a backup",
	} {
		r := site.with("AUTH_DATABASE_URL="+address).examine().broken(1).skips("secret").has("smtp", finding.OK, "")
		if !strings.Contains(r.String(), mention) {
			t.Errorf("want a mention of %q, got:%s", mention, r)
		}
	}
	apptest.Equal(t, "tables made", len(dbtest.Tables(t, dbtest.Open(t, empty))), 0)
}

func portOf(address string) string { return address[strings.LastIndex(address, ":")+1:] }

func TestWrongSettingsLeaveTheChecksThatDoNotNeedThem(t *testing.T) {
	t.Parallel()
	site := stopped(t, dbtest.SQLite(t))
	site.with("MAX_INTENTOS_LOGN=3", "AUTH_SMTP_URL=hunter2", "AUTH_SECRET_KEY=hunter2").examine().broken(3).
		has("settings", finding.Fatal, "did you mean MAX_INTENTOS_LOGIN").skips("smtp").skips("secret").has("migrations", finding.OK, "")
	site.with("AUTH_DATABASE_URL=mysql://a:hunter2@b").examine().broken(1).skips("database").has("smtp", finding.OK, "")

	absent := filepath.Join(t.TempDir(), "absent")
	site.with("AUTH_GEOIP_FILE="+absent, "AUTH_PASSWORD_BLOCKLIST_FILE="+absent, "AUTH_TLS_CERT_FILE="+absent, "AUTH_TLS_KEY_FILE="+absent).examine().
		has("files", finding.Fatal, "AUTH_GEOIP_FILE").has("files", finding.Fatal, "AUTH_PASSWORD_BLOCKLIST_FILE").has("files", finding.Fatal, "AUTH_TLS_CERT_FILE")
}

func TestTheSecret(t *testing.T) {
	t.Parallel()
	site, _ := running(t, dbtest.SQLite(t))
	wrong := site.with("AUTH_SECRET_KEY=" + strings.Repeat("hunter2", 5))
	wrong.examine().broken(1).has("secret", finding.Fatal, "is not the key").has("secret", finding.Advice, "does not look random").has("jobs", finding.OK, "")
	wrong.with("AUTH_SECRET_KEY_PREVIOUS="+key).examine().broken(0).has("secret", finding.Advice, "keys reseal")

	generated, file := site.with("AUTH_SECRET_KEY="), filepath.Join(site.values["AUTH_DATA_DIR"], "secret.key")
	generated.examine().has("secret", finding.Fatal, "restore the file")
	apptest.Must(t, os.WriteFile(file, []byte(key+"\n"), 0o600))
	generated.examine().broken(0).has("secret", finding.OK, "opens the signing keys")
	generated.with("AUTH_ENV=production").examine().has("secret", finding.Fatal, "AUTH_SECRET_KEY_FILE="+file)
	generated.with("AUTH_ENV=production", "AUTH_SECRET_KEY_FILE="+file).examine().has("secret", finding.OK, "opens the signing keys")
	apptest.Must(t, os.Chmod(file, 0o644))
	generated.examine().has("secret", finding.Broken, "chmod 600")
}

func TestAPoolerThatTripsChecksIsBlamedOnce(t *testing.T) {
	t.Parallel()
	cluster := dbtest.Cluster(t, pgcluster.Options{})
	_, err := migrate.Apply(t.Context(), dbtest.Open(t, config.Database{URL: cluster.URL("postgres"), MaxConns: 2}))
	apptest.Must(t, err)
	bouncer, err := cluster.Bouncer(t.Context(), need.Need(t, "pgbouncer", "pgbouncer"), 1)
	apptest.Must(t, err)
	pooled := config.Database{URL: bouncer.URL("postgres"), MaxConns: 2}
	// This leaves a statement of the secret's check prepared on the pooler's one connection.
	dbtest.Open(t, pooled).ClaveFirma.Query().ExistX(t.Context())

	site := stopped(t, pooled)
	site.examine().broken(1).has("pooler", finding.Broken, "AUTH_DATABASE_POOLER=true").skips("secret")
	site.with("AUTH_DATABASE_POOLER=true").examine().broken(0)
}

func TestTheClock(t *testing.T) {
	t.Parallel()
	site, s := running(t, dbtest.Postgres(t))
	site.examine().has("clock", finding.OK, "PostgreSQL's").has("clock", finding.OK, "the public URL's")
	site.ahead(15*time.Second).examine().broken(0).has("clock", finding.Advice, "ahead of PostgreSQL's").has("clock", finding.Advice, "ahead of the public URL's")
	s.Customer("ana@example.com")
	site.ahead(-time.Hour).examine().broken(2).has("clock", finding.Broken, "behind PostgreSQL's").has("clock", finding.Advice, "from the future")
}

func TestAdministratorsHashesAndTenants(t *testing.T) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		site, s := running(t, cfg)
		site.examine().has("administrators", finding.Advice, "no superadmin")
		s.Employee("", "eva@example.com", "SUPER_ADMIN")
		s.Tenant("norte", config.Overrides{"AUTH_SSO_ALWAYS_ASK": "false"})
		site.with("AUTH_BCRYPT_COST=12", "AUTH_SSO_ALWAYS_ASK=true").examine().has("hashes", finding.Advice, "1 bcrypt").
			has("administrators", finding.Advice, "update principal --require-mfa").has("AUTH_SSO_ALWAYS_ASK", finding.Advice, "update norte --policy")
		execute(t, s.DB, "UPDATE organizacion SET mfa_requerido = 'administradores'")
		site.examine().has("administrators", finding.OK, "").has("hashes", finding.OK, "")

		execute(t, s.DB, "UPDATE organizacion SET tipo_instalacion = 'onpremise' WHERE codigo = 'norte'")
		site.with("AUTH_GEOIP_FILE="+filepath.Join(t.TempDir(), "cities.mmdb")).examine().has("places", finding.Advice, "update norte --geolocation=false")
	})
}

func TestSaferSettings(t *testing.T) {
	t.Parallel()
	site := stopped(t, dbtest.SQLite(t))
	cfg, err := config.FromValues(site.values)
	apptest.Must(t, err)
	r := site.examine()
	for _, off := range cfg.SafeguardsOff() {
		r.has(off.Setting, finding.Advice, off.Setting+"="+off.Value)
		site = site.with(off.Setting + "=" + off.Value)
	}
	site.examine().has("safer settings", finding.OK, "all on")
}
