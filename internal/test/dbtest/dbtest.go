// Package dbtest gives each test databases of its own, on SQLite and on PostgreSQL.
// It needs no TestMain: the server starts on first use and ends with the test binary.
package dbtest

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/migrate"
)

// Each runs test as a parallel subtest for each dialect, on a fresh, migrated database.
func Each(t *testing.T, test func(t *testing.T, cfg config.Database)) {
	t.Helper()
	each(t, SQLite, Postgres, test)
}

// Empty is Each with databases that have no tables.
func Empty(t *testing.T, test func(t *testing.T, cfg config.Database)) {
	t.Helper()
	each(t, EmptySQLite, EmptyPostgres, test)
}

func each(t *testing.T, sqlite, postgres func(testing.TB) config.Database, test func(*testing.T, config.Database)) {
	t.Helper()
	run := func(name string, create func(testing.TB) config.Database) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, create(t))
		})
	}
	run("sqlite", sqlite)
	run("postgres", postgres)
}

// Open opens the database until the test ends.
func Open(tb testing.TB, cfg config.Database) *database.DB {
	tb.Helper()
	db, err := database.Open(cfg)
	check(tb, err)
	tb.Cleanup(func() {
		if err := db.Close(); err != nil {
			tb.Errorf("close the database: %v", err)
		}
	})
	return db
}

// SQLite makes a migrated SQLite database that lasts as long as the test.
func SQLite(tb testing.TB) config.Database {
	tb.Helper()
	template, err := sqliteTemplate()
	check(tb, err)
	cfg := EmptySQLite(tb)
	check(tb, os.WriteFile(cfg.File, template, 0o600))
	return cfg
}

// EmptySQLite names a SQLite file that does not exist yet.
func EmptySQLite(tb testing.TB) config.Database {
	return config.Database{File: filepath.Join(tb.TempDir(), "portero.db"), MaxConns: maxConns}
}

var sqliteTemplate = sync.OnceValues(func() ([]byte, error) {
	dir, err := os.MkdirTemp("", "portero-sqlite-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	cfg := config.Database{File: filepath.Join(dir, "template.db")}
	if err := applyMigrations(cfg); err != nil {
		return nil, err
	}
	return os.ReadFile(cfg.File)
})

func applyMigrations(cfg config.Database) error {
	db, err := database.Open(cfg)
	if err != nil {
		return err
	}
	_, err = migrate.Apply(context.Background(), db)
	return errors.Join(err, db.Close())
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatalf("test database: %v", err)
	}
}
