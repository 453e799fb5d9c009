package database

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"runtime"

	"entgo.io/ent/dialect"
	_ "modernc.org/sqlite" // registers the driver

	"github.com/portero-auth/portero/config"
)

func openSQLite(cfg config.Database) (*DB, error) {
	if err := createPrivate(cfg.File); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("create the database: %w", err)
	}
	makePrivate(cfg.File)
	// secure_delete overwrites deleted rows, so that an erased person leaves the file too.
	return poolSQLite(cfg, "journal_mode(WAL)", "synchronous(FULL)", "secure_delete(1)")
}

func findSQLite(cfg config.Database) (*DB, error) {
	if _, err := os.Stat(cfg.File); err != nil {
		return nil, err
	}
	return poolSQLite(cfg)
}

// poolSQLite gives writers one connection, so that they queue in order here
// instead of polling SQLite's lock, while readers go on beside them.
func poolSQLite(cfg config.Database, writerPragmas ...string) (*DB, error) {
	writer, err := sql.Open("sqlite", sqliteDSN(cfg.File, writerPragmas...))
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", cfg.File, err)
	}
	writer.SetMaxOpenConns(1)

	reader, err := sql.Open("sqlite", sqliteDSN(cfg.File, "query_only(1)"))
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", cfg.File, err)
	}
	readers := max(4, runtime.NumCPU())
	reader.SetMaxOpenConns(readers)
	reader.SetMaxIdleConns(readers)
	return &DB{dialect: dialect.SQLite, file: cfg.File, reader: reader, writer: writer}, nil
}

// createPrivate makes an empty file that only its owner can read, or fails with
// fs.ErrExist. SQLite gives its journal files the same mode. An existing file must
// not be opened: closing it would release the locks that this process holds on it.
func createPrivate(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(filepath.Clean(path), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	return file.Close()
}

// makePrivate mends a file that another program, such as Atlas or cp, left open to every user. Sharing
// it with a group alone takes intent, and stays. Only the owner can do this: the checkup tells the others.
func makePrivate(path string) {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return
	}
	for _, file := range []string{path, path + "-wal", path + "-shm", path + "-journal"} {
		if info, err := os.Stat(file); err == nil && info.Mode().IsRegular() && OpenToAll(info.Mode()) {
			_ = os.Chmod(file, 0o600)
		}
	}
}

// OpenToAll reports whether a file's mode lets every user read or write it. On Windows a mode does not say.
func OpenToAll(mode fs.FileMode) bool { return mode&0o006 != 0 && runtime.GOOS != "windows" }

func sqliteDSN(file string, pragmas ...string) string {
	options := url.Values{
		"_pragma": append([]string{"busy_timeout(10000)", "foreign_keys(1)"}, pragmas...),
		// A transaction that reads first cannot wait for the write lock later.
		"_txlock": {"immediate"},
		// Times are compared as text, so they need one format and one zone.
		"_time_format": {"sqlite"},
		"_timezone":    {"UTC"},
	}
	return "file:" + (&url.URL{Path: file}).EscapedPath() + "?" + options.Encode()
}
