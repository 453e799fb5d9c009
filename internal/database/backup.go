package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// ErrBackupUnsupported is Backup's answer on PostgreSQL.
var ErrBackupUnsupported = errors.New("this backs up SQLite only: for PostgreSQL use pg_dump or pg_basebackup")

// Backup writes a consistent copy of a SQLite database to a new file, while
// reads and writes go on. The file has its name only once it is whole and on disk.
func (db *DB) Backup(ctx context.Context, path string) error {
	if db.Postgres() {
		return ErrBackupUnsupported
	}
	if err := db.backup(ctx, path); err != nil {
		return fmt.Errorf("back up to %s: %w", path, err)
	}
	return nil
}

func (db *DB) backup(ctx context.Context, path string) error {
	// An absolute path is never taken for a "file:" URI.
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	if _, err := os.Lstat(path); err == nil {
		return fs.ErrExist
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	partial, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".partial-*")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())
	defer partial.Close()

	// A connection of its own: the readers may not write, and the writer must stay free.
	source, err := sql.Open("sqlite", sqliteDSN(db.file))
	if err != nil {
		return err
	}
	defer source.Close()
	if _, err := source.ExecContext(ctx, "VACUUM INTO $1", partial.Name()); err != nil {
		return err
	}
	if err := errors.Join(partial.Sync(), partial.Close()); err != nil {
		return err
	}
	return os.Rename(partial.Name(), path)
}
