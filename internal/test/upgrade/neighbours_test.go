package upgrade

import (
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/schema/migrations"
)

// firstRelease opens the centre of the first release, not yet migrated.
func firstRelease(t *testing.T, name string) *database.DB {
	d := dialects[slices.IndexFunc(dialects, func(d dialect) bool { return d.name == name })]
	return dbtest.Open(t, d.restore(t, "testdata/format-1", "centre"))
}

// A rebuild of one of these tables would drop the index, the trigger and the column, and fail at the view.
func TestSQLiteKeepsWhatOtherProgramsAdded(t *testing.T) {
	t.Parallel()
	db := firstRelease(t, "sqlite")
	tables := []string{"cliente", "empleado", "cuenta_usuario", "organizacion", "sesion_usuario", "token_recuperacion", "desafio", "log_autenticacion"}
	for _, table := range tables {
		_, err := db.Writer().ExecContext(t.Context(), strings.ReplaceAll(`
			ALTER TABLE @ ADD COLUMN theirs text DEFAULT 'kept';
			CREATE INDEX their_index_@ ON @ (theirs);
			CREATE TRIGGER their_trigger_@ AFTER INSERT ON @ BEGIN SELECT 1; END;
			CREATE VIEW their_view_@ AS SELECT theirs FROM @`, "@", table))
		apptest.Must(t, err)
	}

	_, err := migrate.Apply(t.Context(), db)
	apptest.Must(t, err)

	apptest.Equal(t, "their objects", len(lines(t, db, "SELECT name FROM sqlite_schema WHERE name LIKE 'their%'")), 3*len(tables))
	for _, table := range tables {
		apptest.Equal(t, "their column of "+table, lines(t, db, "SELECT theirs FROM their_view_"+table)[0], "kept")
	}
	apptest.Equal(t, "integrity", lines(t, db, "PRAGMA integrity_check")[0], "ok")
}

// blockedTables lists the tables of a sign-in for which this transaction makes requests wait. A sign-in only reads its tenant.
const blockedTables = `SELECT coalesce(string_agg(DISTINCT relname, ' '), '') FROM pg_locks JOIN pg_class ON oid = relation
	WHERE pid = pg_backend_pid() AND (relname = 'organizacion' AND mode = 'AccessExclusiveLock'
		OR relname IN ('cliente', 'cuenta_usuario', 'sesion_usuario', 'token_recuperacion', 'desafio', 'log_autenticacion')
		AND mode IN ('ShareLock', 'ShareRowExclusiveLock', 'ExclusiveLock', 'AccessExclusiveLock'))`

// Requests take these tables in every order, so a migration that blocks two deadlocks with the instances that are serving.
func TestNoMigrationBlocksTwoBusyTables(t *testing.T) {
	t.Parallel()
	db := firstRelease(t, "postgres")
	status, err := migrate.Status(t.Context(), db)
	apptest.Must(t, err)
	var seen []string
	for _, migration := range slices.DeleteFunc(status, func(m migrate.Migration) bool { return m.Applied }) {
		script, err := fs.ReadFile(migrations.Files, "postgres/"+migration.Name)
		apptest.Must(t, err)
		var blocked string
		apptest.Must(t, db.Tx(t.Context(), func(tx *database.Tx) error {
			if err := tx.ExecAll(t.Context(), string(script)); err != nil {
				return err
			}
			return tx.SQL.QueryRowContext(t.Context(), blockedTables).Scan(&blocked)
		}))
		if seen = append(seen, blocked); strings.Contains(blocked, " ") {
			t.Errorf("%s blocks %s: give each a file of its own", migration.Name, blocked)
		}
	}
	apptest.Equal(t, "a lock on the accounts was seen", slices.Contains(seen, "cuenta_usuario"), true)
}
