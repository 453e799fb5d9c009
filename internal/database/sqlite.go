package database

import (
	"database/sql"
	"fmt"
	"net/url"
	"runtime"

	"entgo.io/ent/dialect"
	_ "modernc.org/sqlite" // registers the driver

	"github.com/portero-auth/portero/config"
)

// openSQLite gives writers one connection, so that they queue in order here
// instead of polling SQLite's lock, while readers go on beside them.
func openSQLite(cfg config.Database) (*DB, error) {
	writer, err := sql.Open("sqlite", sqliteDSN(cfg.File, "journal_mode(WAL)", "synchronous(FULL)"))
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
	return &DB{dialect: dialect.SQLite, reader: reader, writer: writer}, nil
}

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
