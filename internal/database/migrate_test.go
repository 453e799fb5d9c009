package database_test

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/schema/migrations"
)

// withMigration is the embedded migrations and one more after them.
func (f fixture) withMigration(script string) fs.FS {
	f.Helper()
	folders := fstest.MapFS{migrate.Folder(f.db) + "/99990101000000_next.sql": {Data: []byte(script)}}
	names, err := fs.Glob(migrations.Files, "*/*.sql")
	f.must(err)
	for _, name := range names {
		content, err := migrations.Files.ReadFile(name)
		f.must(err)
		folders[name] = &fstest.MapFile{Data: content}
	}
	return folders
}

func (f fixture) migrationNames(applied bool) (names []string) {
	f.Helper()
	status, err := migrate.Status(f.Context(), f.db)
	f.must(err)
	for _, migration := range status {
		if migration.Applied == migration.AppliedAt.IsZero() {
			f.Errorf("inconsistent status %+v", migration)
		}
		if migration.Applied == applied {
			names = append(names, migration.Name)
		}
	}
	return names
}

func TestMigrateAnEmptyDatabase(t *testing.T) {
	dbtest.Empty(t, func(t *testing.T, cfg config.Database) {
		f := open(t, cfg)
		if err := migrate.Check(f.Context(), f.db); !errors.Is(err, migrate.ErrPendingMigrations) {
			t.Errorf("Check = %v", err)
		}
		pending := f.migrationNames(false)
		applied, err := migrate.Apply(f.Context(), f.db)
		f.must(err)
		if !slices.Equal(applied, pending) || !slices.Equal(applied, f.migrationNames(true)) {
			t.Errorf("applied %v of %v", applied, pending)
		}
		f.must(migrate.Check(f.Context(), f.db))
		if again, err := migrate.Apply(f.Context(), f.db); err != nil || len(again) > 0 {
			t.Errorf("a second Apply = %v, %v", again, err)
		}
		if !f.db.Postgres() {
			f.expect("PRAGMA foreign_keys", "1")
			for _, suffix := range []string{"", "-wal", "-shm"} {
				f.expectPrivate(cfg.File + suffix)
			}
		}
	})
}

func TestAFileThatAnotherProgramMadeBecomesPrivate(t *testing.T) {
	cfg := dbtest.SQLite(t)
	other := open(t, cfg)
	other.customer("ana@example.com")
	files := []string{cfg.File, cfg.File + "-wal", cfg.File + "-shm"}
	for _, file := range files {
		other.must(os.Chmod(file, 0o644))
	}
	link := filepath.Join(t.TempDir(), "link.db")
	other.must(os.Symlink(cfg.File, link))
	open(t, config.Database{File: link}).expect("SELECT count(*) FROM cuenta_usuario", "1")
	for _, file := range files {
		other.expectPrivate(file)
	}

	other.must(os.Chmod(cfg.File, 0o660))
	open(t, cfg)
	if info, err := os.Stat(cfg.File); err != nil || info.Mode().Perm() != 0o660 {
		t.Errorf("a file that was shared with a group is now %v, %v", info.Mode(), err)
	}
}

func (f fixture) expectPrivate(path string) {
	f.Helper()
	info, err := os.Stat(path)
	f.must(err)
	if info.Mode().Perm() != 0o600 {
		f.Errorf("%s has mode %v", path, info.Mode())
	}
}

func TestInstancesMigrateAtOnce(t *testing.T) { dbtest.Empty(t, migrateAtOnce) }

func migrateAtOnce(t *testing.T, cfg config.Database) {
	applied := make([][]string, 4)
	var instances sync.WaitGroup
	for i := range applied {
		db := dbtest.Open(t, cfg)
		instances.Go(func() {
			var err error
			applied[i], err = migrate.Apply(t.Context(), db)
			if err := errors.Join(err, migrate.Check(t.Context(), db)); err != nil {
				t.Error(err)
			}
		})
	}
	instances.Wait()
	got := slices.Concat(applied...)
	slices.Sort(got)
	if want := open(t, cfg).migrationNames(true); !slices.Equal(got, want) {
		t.Errorf("together they applied %v, want each of %v once", got, want)
	}
}

func TestNewerDatabaseIsRefused(t *testing.T) {
	each(t, func(f fixture) {
		_, err := migrate.ApplyFrom(f.Context(), f.db, f.withMigration("CREATE TABLE later (id integer);"))
		f.must(err)
		_, migrateErr := migrate.Apply(f.Context(), f.db)
		for _, err := range []error{migrateErr, migrate.Check(f.Context(), f.db)} {
			if !errors.Is(err, migrate.ErrNewerSchema) || !strings.Contains(err.Error(), "99990101000000") {
				f.Errorf("got %v", err)
			}
		}

		f.exec("UPDATE atlas_schema_revisions SET version = '.atlas_cloud_identifier' WHERE description = 'next'")
		f.must(migrate.Check(f.Context(), f.db))
		f.exec("UPDATE atlas_schema_revisions SET applied = 1 WHERE description = 'tables'")
		if err := migrate.Check(f.Context(), f.db); err == nil || !strings.Contains(err.Error(), "half applied") {
			f.Errorf("got %v", err)
		}
	})
}

func TestFailedMigrationLeavesNothing(t *testing.T) {
	each(t, func(f fixture) {
		f.customer("ana@example.com")
		before := dbtest.Dump(f, f.cfg)
		for _, failure := range []string{"SELECT * FROM missing;", "UPDATE cliente SET organizacion_id = 99;"} {
			_, err := migrate.ApplyFrom(f.Context(), f.db, f.withMigration("UPDATE cliente SET nombre = 'changed';\n"+failure))
			if err == nil || !strings.Contains(err.Error(), "99990101000000_next.sql") {
				f.Errorf("%s: got %v, want an error that names the file", failure, err)
			}
		}
		if dbtest.Dump(f, f.cfg) != before {
			f.Error("the database changed")
		}
		f.refuses("foreign key", "DELETE FROM organizacion")
	})
}

func TestOnlyAMigrationsOwnOrphansStopIt(t *testing.T) {
	f := open(t, dbtest.SQLite(t))
	f.customer("ana@example.com")
	f.customer("eva@example.com")
	_, err := f.db.Writer().ExecContext(f.Context(),
		"PRAGMA foreign_keys = off; UPDATE cliente SET organizacion_id = 99 WHERE email = 'ana@example.com'; PRAGMA foreign_keys = on")
	f.must(err)
	_, err = migrate.ApplyFrom(f.Context(), f.db, f.withMigration("UPDATE cliente SET organizacion_id = 99;"))
	if err == nil || !strings.Contains(err.Error(), "a row of cliente refers to a missing row of organizacion") {
		t.Errorf("one more orphan: got %v", err)
	}
	_, err = migrate.ApplyFrom(f.Context(), f.db, f.withMigration("UPDATE cliente SET nombre = 'changed';"))
	f.must(err)
	f.expect("SELECT count(*) FROM cliente WHERE nombre = 'changed'", "2")
}

func TestRequestsGoOnWhileAMigrationWaitsForADump(t *testing.T) {
	f := open(t, dbtest.Postgres(t))
	dump, err := f.db.Reader().BeginTx(f.Context(), nil)
	f.must(err)
	_, err = dump.ExecContext(f.Context(), "LOCK cuenta_usuario IN ACCESS SHARE MODE")
	f.must(err)
	folders, migrated := f.withMigration("ALTER TABLE cuenta_usuario ADD later integer;\nSELECT pg_sleep(0.05);\nSELECT 1;"), make(chan error)
	go func() {
		_, err := migrate.ApplyFrom(f.Context(), f.db, folders)
		migrated <- err
	}()
	f.eventually("the migration to wait", func() bool {
		return f.text("SELECT count(*) FROM pg_locks WHERE relation = 'cuenta_usuario'::regclass AND NOT granted"+
			" AND database = (SELECT oid FROM pg_database WHERE datname = current_database())") != "0"
	})
	request, cancel := context.WithTimeout(f.Context(), time.Minute)
	defer cancel()
	if _, err := f.db.CuentaUsuario.Query().Count(request); err != nil {
		t.Errorf("a request behind the migration: %v", err)
	}
	f.must(dump.Rollback())
	f.must(<-migrated)
	f.expect("SELECT count(later) FROM cuenta_usuario", "0")
	f.expect("SELECT count(*) FROM atlas_schema_revisions WHERE description = 'next' AND execution_time >= 50e6", "1")
}

func TestFoldersAreInStep(t *testing.T) {
	var listings [2][]string
	for i, folder := range []string{"postgres", "sqlite"} {
		entries, err := migrations.Files.ReadDir(folder)
		if err != nil {
			t.Fatal(err)
		}
		versions := map[string]bool{}
		for _, entry := range entries {
			version, _, _ := strings.Cut(entry.Name(), "_")
			if versions[version] {
				t.Errorf("%s has two migrations with version %s: plan the later one again", folder, version)
			}
			versions[version] = true
			listings[i] = append(listings[i], entry.Name())
		}
	}
	if !slices.Equal(listings[0], listings[1]) {
		t.Errorf("postgres has %v\nsqlite has %v", listings[0], listings[1])
	}
}
