package database_test

import (
	"crypto/rand"
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

// with adds a connection parameter, written name=value.
func with(cfg config.Database, parameter string) config.Database {
	if strings.Contains(cfg.URL, "?") {
		cfg.URL += "&" + parameter
	} else {
		cfg.URL += "?" + parameter
	}
	return cfg
}

// role makes a role with no rights, which lasts as long as the test.
func (f fixture) role() string {
	name := "role_" + strings.ToLower(rand.Text())
	f.exec("CREATE ROLE " + name)
	f.Cleanup(func() {
		_, err := f.db.Writer().Exec("DROP OWNED BY " + name + " CASCADE; DROP ROLE " + name) //nolint:noctx // the test's context has ended
		f.must(err)
	})
	return name
}

func (f fixture) migrated() fixture {
	f.Helper()
	_, err := migrate.Apply(f.Context(), f.db)
	f.must(err)
	return f
}

func TestEveryFunctionPinsItsSearchPath(t *testing.T) {
	const loose = `SELECT proname FROM pg_proc p
		WHERE pronamespace = 'public'::regnamespace AND proname NOT LIKE 'river\_%' AND proname <> 'fijar_funciones'
		AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = p.oid AND deptype = 'e')
		AND NOT (coalesce('search_path=public, pg_temp' = ANY (proconfig), false)
			AND prosecdef AND NOT has_function_privilege('public', oid, 'EXECUTE'))
		ORDER BY 1`
	f := open(t, dbtest.Postgres(t))
	if names := f.text(loose); names != "" {
		t.Fatalf("end the migration that creates or replaces them with: CALL fijar_funciones('%s');", strings.ReplaceAll(names, ", ", "', '"))
	}
	const body = "() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'"
	f.exec("CREATE FUNCTION nueva"+body, "CREATE OR REPLACE FUNCTION anotar_sesion_terminada"+body)
	f.expect(loose, "anotar_sesion_terminada, nueva")
	f.exec("CALL fijar_funciones('nueva', 'anotar_sesion_terminada')")
	f.expect(loose, "")
}

func TestAnotherProgramWritesToPorterosSchema(t *testing.T) {
	admin := open(t, dbtest.EmptyPostgres(t))
	// A schema named after the role is found through "$user", with no search_path set.
	portero, payroll := admin.role(), admin.role()
	admin.exec("CREATE SCHEMA AUTHORIZATION " + portero)
	f := open(t, with(admin.cfg, "role="+portero)).migrated()
	f.session(f.employee("eva@example.com"), nil)
	f.fill(f.customer("ana@example.com"))
	f.exec("GRANT USAGE ON SCHEMA "+portero+" TO "+payroll, "GRANT SELECT, UPDATE, DELETE ON empleado, cliente TO "+payroll)

	other := open(t, with(admin.cfg, "role="+payroll))
	other.exec("CREATE TEMPORARY TABLE sesion_usuario (its_own integer) ON COMMIT DROP", "UPDATE "+portero+".empleado SET activo = false, nombre = 'Evita'")
	other.exec("UPDATE "+portero+".cliente SET nombre = 'Anita'", "DELETE FROM "+portero+".cliente")
	f.expect("SELECT email, estado FROM cuenta_usuario", "eva@example.com INACTIVA")
	f.expect("SELECT estado FROM sesion_usuario", "REVOCADA")
	f.expect("SELECT count(*) FROM sesion_terminada", "2")

	other.refuses("permission denied", "SELECT password_hash FROM "+portero+".cuenta_usuario")
	other.refuses("permission denied", "CREATE TEMPORARY TABLE forged (id uuid)",
		"CREATE TRIGGER forged AFTER INSERT ON forged FOR EACH ROW EXECUTE FUNCTION "+portero+".desactivar_cuenta_empleado()")
}
