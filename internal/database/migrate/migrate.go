// Package migrate applies the migrations of schema/migrations, and keeps their history as the Atlas CLI does.
package migrate

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"time"

	atlas "ariga.io/atlas/sql/migrate"
	atlaspostgres "ariga.io/atlas/sql/postgres"
	atlassqlite "ariga.io/atlas/sql/sqlite"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/schema/migrations"
)

// migrationLock is the key of PostgreSQL's advisory lock: "portero" in ASCII.
const migrationLock = 0x706f727465726f

// Requests queue behind a migration that waits for their table, as during pg_dump. So it waits no longer than
// lockPatience, which is enough for PostgreSQL to end an autovacuum for it, and then leaves the table to them.
const (
	lockPatience = "1500ms"
	standAside   = 3 * time.Second
)

// Apply applies the pending migrations, each in a transaction of its own, and
// returns their file names. Any number of processes may call it at once: each
// file is applied by one of them.
func Apply(ctx context.Context, db *database.DB) (applied []string, err error) {
	return ApplyFrom(ctx, db, migrations.Files)
}

// ApplyFrom is Apply with other files than the embedded ones, laid out like schema/migrations.
func ApplyFrom(ctx context.Context, db *database.DB, folders fs.FS) (applied []string, err error) {
	dir, files, err := loadMigrations(db, folders)
	if err != nil {
		return nil, err
	}
	for {
		name, err := applyNext(ctx, db, dir, files)
		switch {
		case database.IsBusy(err) && !db.Postgres():
			// Another process is in a long migration, or is switching a new file to WAL.
			if err := database.Pause(ctx); err != nil {
				return applied, err
			}
		case database.IsBusy(err), database.IsRetryable(err):
			select {
			case <-ctx.Done():
				return applied, errors.Join(ctx.Err(), err)
			case <-time.After(standAside):
			}
		case err != nil || name == "":
			return applied, err
		default:
			applied = append(applied, name)
		}
	}
}

// Folder names this dialect's folder in schema/migrations.
func Folder(db *database.DB) string {
	if db.Postgres() {
		return "postgres"
	}
	return "sqlite"
}

// Statements lists the SQL of every migration of this dialect, in order.
func Statements(db *database.DB) (all []string, err error) {
	var driver atlas.Driver = new(atlassqlite.Driver)
	if db.Postgres() {
		driver = new(atlaspostgres.Driver)
	}
	_, files, err := loadMigrations(db, migrations.Files)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		statements, err := atlas.FileStmts(driver, file)
		if err != nil {
			return nil, err
		}
		all = append(all, statements...)
	}
	return all, nil
}

func loadMigrations(db *database.DB, folders fs.FS) (atlas.Dir, []atlas.File, error) {
	names, err := fs.Glob(folders, Folder(db)+"/*.sql")
	if err != nil {
		return nil, nil, err
	}
	dir := &atlas.MemDir{}
	for _, name := range names {
		content, err := fs.ReadFile(folders, name)
		if err != nil {
			return nil, nil, err
		}
		if err := dir.WriteFile(path.Base(name), content); err != nil {
			return nil, nil, err
		}
	}
	files, err := dir.Files()
	return dir, files, err
}

// applyNext applies the first pending file and returns its name, or "" if there is none.
func applyNext(ctx context.Context, db *database.DB, dir atlas.Dir, files []atlas.File) (name string, err error) {
	conn, err := db.Writer().Conn(ctx)
	if err != nil {
		return "", fmt.Errorf("connect to the database: %w", err)
	}
	defer conn.Close()
	if !db.Postgres() {
		// SQLite alters a table by copying it and dropping the original, which with foreign
		// keys on deletes its children. The pragma does nothing inside a transaction.
		if _, err := conn.ExecContext(ctx, "PRAGMA foreign_keys = off"); err != nil {
			return "", err
		}
		defer func() {
			_, restoreErr := conn.ExecContext(context.WithoutCancel(ctx), "PRAGMA foreign_keys = on")
			if !errors.Is(restoreErr, sql.ErrConnDone) { // a discarded connection needs no mending
				err = errors.Join(err, restoreErr)
			}
		}()
	}

	// Rolling back by hand, not on cancellation, ends the transaction before the pragma above runs.
	tx, err := conn.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return "", fmt.Errorf("begin a migration: %w", err)
	}
	defer tx.Rollback() //nolint:errcheck // does nothing after a commit
	if db.Postgres() {
		// A transaction's lock, unlike a session's, holds through PgBouncer.
		if _, err := tx.ExecContext(ctx, "SELECT pg_advisory_xact_lock($1)", int64(migrationLock)); err != nil {
			return "", fmt.Errorf("wait for other migrations: %w", err)
		}
		if _, err := tx.ExecContext(ctx, "SET LOCAL lock_timeout = '"+lockPatience+"'"); err != nil {
			return "", err
		}
	}
	status, err := statusOf(ctx, db, tx, files)
	if err != nil {
		return "", err
	}
	next := slices.IndexFunc(status, func(m Migration) bool { return !m.Applied })
	if next < 0 {
		return "", nil
	}
	if err := execute(ctx, db, tx, dir, files[next]); err != nil {
		return "", fmt.Errorf("migration %s: %w", files[next].Name(), err)
	}
	return files[next].Name(), tx.Commit()
}

func execute(ctx context.Context, db *database.DB, tx *sql.Tx, dir atlas.Dir, file atlas.File) error {
	open := atlassqlite.Open
	if db.Postgres() {
		open = atlaspostgres.Open
	}
	driver, err := open(tx)
	if err != nil {
		return err
	}
	var result lastRevision
	executor, err := atlas.NewExecutor(driver, dir, &result, atlas.WithOperatorVersion("Portero"))
	if err != nil {
		return err
	}
	began := time.Now()
	if err := executor.Execute(ctx, file); err != nil {
		return err
	}
	if !db.Postgres() {
		if err := checkForeignKeys(ctx, db, tx); err != nil {
			return err
		}
	}
	result.revision.ExecutionTime = time.Since(began) // Atlas counts from its last statement
	return saveRevision(ctx, db, tx, result.revision)
}
