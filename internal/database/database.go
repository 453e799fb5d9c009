// Package database opens SQLite or PostgreSQL and runs transactions. Below it, migrate
// brings the schema up to date, and query holds the hand-written SQL.
package database

import (
	"context"
	"database/sql"
	"errors"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
)

// DB is an open database. Its Ent client is for reading: writes go through Tx.
type DB struct {
	*ent.Client

	dialect string
	file    string // SQLite only
	pooler  bool   // PostgreSQL only
	// On PostgreSQL these are one pool.
	reader, writer *sql.DB
}

// Open prepares the connection pools. It does not wait for the server: see Ping.
func Open(cfg config.Database) (*DB, error) { return open(cfg, openSQLite) }

// OpenAsFound is Open for a diagnosis: it creates no SQLite file, and changes neither one's mode nor its journal.
func OpenAsFound(cfg config.Database) (*DB, error) { return open(cfg, findSQLite) }

func open(cfg config.Database, connect func(config.Database) (*DB, error)) (*DB, error) {
	if cfg.URL != "" {
		connect = openPostgres
	}
	db, err := connect(cfg)
	if err != nil {
		return nil, err
	}
	db.Client = ent.NewClient(ent.Driver(entsql.OpenDB(db.dialect, db.reader)))
	return db, nil
}

// Postgres reports whether the database is PostgreSQL rather than SQLite.
func (db *DB) Postgres() bool { return db.dialect == dialect.Postgres }

// File is the path of a SQLite database.
func (db *DB) File() string { return db.file }

// Pooled reports whether AUTH_DATABASE_POOLER is on.
func (db *DB) Pooled() bool { return db.pooler }

// Reader is the pool for hand-written reads.
func (db *DB) Reader() *sql.DB { return db.reader }

// Writer is the pool that may write, for libraries that run their own SQL.
func (db *DB) Writer() *sql.DB { return db.writer }

// Ping checks that the database answers.
func (db *DB) Ping(ctx context.Context) error { return db.reader.PingContext(ctx) }

// Close closes every connection.
func (db *DB) Close() error { return errors.Join(db.reader.Close(), db.writer.Close()) }
