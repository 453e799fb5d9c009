package database_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database/checkup"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

// examines is finds for the thorough checks, in production.
func (f fixture) examines(check string, level finding.Level, mention string) finding.Finding {
	f.Helper()
	return f.among(checkup.Thorough(f.Context(), f.db, true), check, level, mention)
}

func TestCheckupRestoresEveryIndexAndTrigger(t *testing.T) {
	each(t, func(f fixture) {
		objects := f.pick(`SELECT 'DROP ' || type || ' ' || name FROM sqlite_schema WHERE type IN ('index', 'trigger') AND sql IS NOT NULL ORDER BY 1`,
			`SELECT CASE WHEN conname IS NULL THEN 'DROP INDEX ' || indexrelid::regclass ELSE 'ALTER TABLE ' || indrelid::regclass || ' DROP CONSTRAINT ' || conname END
			FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid LEFT JOIN pg_constraint ON conindid = indexrelid AND contype = 'u'
			WHERE relnamespace = 'public'::regnamespace AND NOT indisprimary AND NOT relispartition AND relname <> 'idx_informe_busqueda'
			UNION ALL SELECT 'DROP TRIGGER ' || tgname || ' ON ' || tgrelid::regclass FROM pg_trigger WHERE NOT tgisinternal AND tgparentid = 0 ORDER BY 1`)
		before := f.text(objects)
		f.examines("indexes", finding.OK, "")
		f.examines("triggers", finding.OK, "")
		f.exec("DROP INDEX idx_log_auth_fecha")
		f.follow(f.examines("indexes", finding.Advice, "invalid: idx_log_auth_fecha: "))

		f.exec(strings.Split(before, ", ")...)
		f.follow(f.examines("indexes", finding.Broken, "duplicates can be stored"))
		f.follow(f.examines("triggers", finding.Broken, "trg_sesion_revocada"))
		f.expect(objects, before)
	})
}

func TestCheckupFindsWhatIsThereAndDoesNotWork(t *testing.T) {
	f := open(t, dbtest.Postgres(t))
	f.exec("ALTER TABLE sesion_usuario DISABLE TRIGGER trg_sesion_revocada",
		"UPDATE pg_index SET indisvalid = false WHERE indexrelid = 'idx_desafio_cuenta'::regclass")
	f.follow(f.examines("triggers", finding.Broken, "ENABLE TRIGGER trg_sesion_revocada"))
	f.follow(f.examines("indexes", finding.Advice, "DROP INDEX idx_desafio_cuenta"))
	f.examines("triggers", finding.OK, "")
	f.examines("indexes", finding.OK, "")
}

func TestCheckupOfAServersSettings(t *testing.T) {
	t.Parallel()
	lax := open(t, dbtest.Postgres(t))
	lax.examines("durability", finding.Broken, "fsync, full_page_writes")
	lax.among(checkup.Thorough(t.Context(), lax.db, false), "durability", finding.Advice, "fsync")

	primary := dbtest.Cluster(t, pgcluster.Options{Fsync: true})
	cfg := config.Database{URL: primary.URL("postgres"), MaxConns: 2}
	open(t, cfg).examines("durability", finding.OK, "")
	open(t, with(cfg, "synchronous_commit=off")).examines("durability", finding.Broken, "off: synchronous_commit")
	open(t, cfg).examines("connections", finding.OK, "up to 2")
	open(t, config.Database{URL: cfg.URL, MaxConns: 10_000}).examines("connections", finding.Advice, "AUTH_DATABASE_MAX_CONNS")

	standby, err := primary.Standby(t.Context(), "second", pgcluster.Options{})
	lax.must(err)
	defer standby.Close()
	f := open(t, cfg)
	f.eventually("the standby to connect", func() bool { return f.text("SELECT count(*) FROM pg_stat_replication") != "0" })
	f.examines("durability", finding.Advice, "synchronous_standby_names")
}

func TestCheckupFindsADamagedFile(t *testing.T) {
	f := open(t, dbtest.SQLite(t))
	f.examines("integrity", finding.OK, "")
	page, err := strconv.Atoi(f.text("SELECT rootpage FROM sqlite_schema WHERE name = 'idx_desafio_cuenta'"))
	f.must(err)
	size, err := strconv.Atoi(f.text("PRAGMA page_size"))
	f.must(err)
	content, err := os.ReadFile(dbtest.SQLite(t).File)
	f.must(err)
	clear(content[(page-1)*size : page*size])
	damaged := dbtest.EmptySQLite(t)
	f.must(os.WriteFile(damaged.File, content, 0o600))
	open(t, damaged).examines("integrity", finding.Broken, "restore a backup")
}
