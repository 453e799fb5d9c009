package database_test

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database/checkup"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

// finds wants one check's finding to have a level and to mention something.
func (f fixture) finds(check string, level finding.Level, mention string) finding.Finding {
	f.Helper()
	return f.among(checkup.All(f.Context(), f.db), check, level, mention)
}

func (f fixture) among(findings []finding.Finding, check string, level finding.Level, mention string) finding.Finding {
	f.Helper()
	i := slices.IndexFunc(findings, func(found finding.Finding) bool { return found.Check == check })
	if i < 0 || findings[i].Level != level || !strings.Contains(findings[i].String(), mention) {
		f.Fatalf("want %s to be %s and to mention %q, got %#v", check, level, mention, findings)
	}
	return findings[i]
}

// follow runs a finding's statements, as an operator would.
func (f fixture) follow(found finding.Finding) {
	f.Helper()
	for _, statement := range found.SQL {
		_, err := f.db.Writer().ExecContext(f.Context(), statement)
		f.must(err)
	}
}

func TestCheckupOfASoundDatabase(t *testing.T) {
	each(t, func(f fixture) {
		before := dbtest.Dump(f, f.cfg)
		var checks []string
		for _, found := range checkup.All(f.Context(), f.db) {
			if checks = append(checks, found.Check); found.Level != finding.OK {
				f.Errorf("%s: %s", found.Check, found)
			}
		}
		want := f.pick("connection, file mode, migrations, writable",
			"connection, version, schema, encoding, pooler, migrations, writable, history, search index, exposure")
		if got := strings.Join(checks, ", "); got != want || dbtest.Dump(f, f.cfg) != before {
			f.Errorf("checked %s, want %s and no change", got, want)
		}
	})
}

func TestCheckupOfAnEmptyDatabase(t *testing.T) {
	dbtest.Empty(t, func(t *testing.T, cfg config.Database) {
		open(t, cfg).finds("migrations", finding.Broken, "authctl migrate apply")
	})
}

func TestCheckupFindsAnOpenFile(t *testing.T) {
	f := open(t, dbtest.SQLite(t))
	f.must(os.Chmod(f.cfg.File, 0o644))
	f.finds("file mode", finding.Broken, "0644")
}

func TestCheckupFindsAnUnusableServer(t *testing.T) {
	f := open(t, dbtest.Postgres(t))
	open(t, with(f.cfg, "default_transaction_read_only=on")).finds("connection", finding.Fatal, "no server takes writes")
	open(t, with(f.cfg, "search_path=absent")).finds("schema", finding.Fatal, "search_path (absent)")
	open(t, with(f.cfg, "client_encoding=LATIN1")).finds("encoding", finding.Fatal, "client_encoding=UTF8")

	reader := f.role()
	f.exec("GRANT SELECT ON ALL TABLES IN SCHEMA public TO " + reader)
	open(t, with(f.cfg, "role="+reader)).finds("writable", finding.Broken, "permission denied")

	f.exec("CREATE SCHEMA old", `CREATE FUNCTION old.current_setting(text) RETURNS text LANGUAGE sql AS
		$$ SELECT CASE $1 WHEN 'server_version_num' THEN '120022' ELSE pg_catalog.current_setting($1) END $$`)
	open(t, with(f.cfg, "search_path=old,pg_catalog")).finds("version", finding.Fatal, "PostgreSQL 12 is too old")
}

func TestCheckupFindsTablesThatAHostPublishes(t *testing.T) {
	t.Parallel()
	// Roles belong to a whole server. These grants are Supabase's.
	cfg := config.Database{URL: dbtest.Cluster(t, pgcluster.Options{}).URL("postgres"), MaxConns: 2}
	f := open(t, cfg)
	f.exec("CREATE ROLE anon", "CREATE ROLE authenticated", "CREATE TABLE producto ()", "GRANT SELECT ON producto TO anon",
		"ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON TABLES TO anon, authenticated")
	const published = `SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND has_table_privilege('anon', oid, 'SELECT')`

	f.follow(f.migrated().finds("exposure", finding.Broken, "open to anon, authenticated"))
	f.must(query.EnsureLogPartitions(t.Context(), f.db, time.Now(), 1))
	f.finds("exposure", finding.OK, "")
	f.expect(published, "producto")

	f.exec("GRANT SELECT (email) ON cliente TO PUBLIC")
	f.finds("exposure", finding.Broken, "REVOKE ALL ON public.cliente FROM anon, authenticated, public")
	f.exec("ALTER TABLE cliente ENABLE ROW LEVEL SECURITY")
	f.finds("exposure", finding.OK, "")

	f.exec("CREATE ROLE portero", "CREATE SCHEMA AUTHORIZATION portero", "ALTER DEFAULT PRIVILEGES FOR ROLE portero GRANT ALL ON TABLES TO anon")
	open(t, with(cfg, "role=portero")).migrated().finds("exposure", finding.OK, "")
}
