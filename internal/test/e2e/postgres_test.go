package e2e_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

func expectMention(t *testing.T, output, mention string) {
	t.Helper()
	if !strings.Contains(output, mention) {
		t.Errorf("want a mention of %q in:\n%s", mention, output)
	}
}

func administer(t *testing.T, cluster *pgcluster.Cluster, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		_, err := cluster.Ask(t.Context(), statement)
		apptest.Must(t, err)
	}
}

func TestOtherEncodingsAreRefusedUnlessInUse(t *testing.T) {
	t.Parallel()
	cluster := dbtest.Cluster(t, pgcluster.Options{})
	administer(t, cluster, "CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0", "CREATE DATABASE ascii ENCODING 'SQL_ASCII' TEMPLATE template0")
	latin := config.Database{URL: cluster.URL("latin")}
	site := e2e.Install(t, latin)
	expectNoStart(t, site, "LATIN1")
	expectFailure(t, site.With("AUTH_DATABASE_URL="+cluster.URL("ascii")).Run("", "authctl", "migrate", "apply"), "ENCODING 'UTF8'")

	// Tables alone, as the Atlas CLI leaves them, are no reason to go on.
	db := dbtest.Open(t, latin)
	_, err := migrate.Apply(t.Context(), db)
	apptest.Must(t, err)
	expectNoStart(t, site, "LATIN1")

	// An earlier release took accounts there.
	const email = "josé@example.com"
	apptest.Must(t, db.Tx(t.Context(), func(tx *database.Tx) error {
		customer := tx.Cliente.Create().SetNombre("José").SetApellido("Pérez").SaveX(t.Context())
		hash, _ := bcrypt.GenerateFromPassword([]byte(apptest.Password), bcrypt.MinCost)
		return tx.CuentaUsuario.Create().SetEmail(email).SetPasswordHash(string(hash)).SetEmailVerificado(true).
			SetEstado("ACTIVA").SetTipoUsuario("CLIENTE").SetCliente(customer).Exec(t.Context())
	}))
	authd := site.Serve()
	expectMention(t, authd.Output.Lines("ERROR"), "move the data to UTF8")
	authd.NewSession(email).Get("/auth/me").OK().Has("email", email)
	authd.NewSession(email).Do("PATCH", "/auth/me/profile", apptest.JSON{"nombre": strings.Repeat("é", 100)}).Refused(400, fault.ValidationFailed)
	authd.Kill()

	tools := filepath.Dir(dbtest.Tool(t, "pg_dump"))
	manual, err := os.ReadFile("../../../docs/running/postgresql.md")
	apptest.Must(t, err)
	recipe := cluster.Command(t.Context(), "/bin/sh", "-ec", string(regexp.MustCompile(`(?s)    pg_dump --encoding.*?\n\n`).Find(manual)))
	recipe.Env = append(recipe.Env, "PATH="+tools+":"+os.Getenv("PATH"), "OLD_URL="+latin.URL, "NEW_URL="+cluster.URL("postgres"))
	if output, err := recipe.CombinedOutput(); err != nil {
		t.Fatalf("the manual's recipe: %v\n%s", err, output)
	}
	authd = site.With("AUTH_DATABASE_URL=" + cluster.URL("postgres")).Serve()
	authd.NewSession(email).Get("/auth/me").OK().Has("email", email)
	longName := apptest.JSON{"email": ana, "password": apptest.Password, "nombre": strings.Repeat("é", 100), "apellido": "Pérez"}
	authd.Post("/auth/register", longName).Expect(201)
	apptest.Equal(t, "errors in the log", authd.Output.Lines("ERROR"), "")
}

func TestPgBouncerWithoutItsSettingIsNamed(t *testing.T) {
	t.Parallel()
	cluster := dbtest.Cluster(t, pgcluster.Options{})
	bouncer, err := cluster.Bouncer(t.Context(), need.Need(t, "pgbouncer", "pgbouncer"), 1)
	apptest.Must(t, err)
	site := e2e.Install(t, config.Database{URL: bouncer.URL("postgres")})
	apptest.Equal(t, "warnings", site.With("AUTH_DATABASE_POOLER=true").Ctl("migrate", "apply").Stderr, "")

	// The first gets by with a warning, and leaves its prepared statements for the second to trip over.
	expectMention(t, site.Ctl("migrate", "status").Stderr, "set AUTH_DATABASE_POOLER=true")
	expectNoStart(t, site, "set AUTH_DATABASE_POOLER=true")
}

func TestAHostedDatabaseIsWarnedAbout(t *testing.T) {
	t.Parallel()
	cluster := dbtest.Cluster(t, pgcluster.Options{})
	administer(t, cluster, "CREATE ROLE anon", "CREATE ROLE tienda", "GRANT ALL ON SCHEMA public TO tienda",
		"ALTER DEFAULT PRIVILEGES FOR ROLE tienda GRANT ALL ON TABLES TO anon")
	site := e2e.Install(t, config.Database{URL: cluster.URL("postgres") + "&role=tienda"})
	warnings, authd := site.Ctl("migrate", "apply").Stderr, site.Serve()
	for _, output := range []string{warnings, authd.Output.String()} {
		expectMention(t, output, "open to anon")
		expectMention(t, output, "CREATE EXTENSION IF NOT EXISTS pg_trgm")
	}
}
