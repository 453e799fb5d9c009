// Package database opens SQLite or PostgreSQL, runs transactions and applies
// migrations. Every difference between the two dialects lives here.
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
	// On PostgreSQL these are one pool.
	reader, writer *sql.DB

	sessionsByID, sessionsByHash *gatherer[string, *ent.SesionUsuario]
	rotations                    *gatherer[Rotation, bool]
}

// Open prepares the connection pools. It does not wait for the server: see Ping.
func Open(cfg config.Database) (*DB, error) {
	open := openSQLite
	if cfg.URL != "" {
		open = openPostgres
	}
	db, err := open(cfg)
	if err != nil {
		return nil, err
	}
	db.Client = ent.NewClient(ent.Driver(entsql.OpenDB(db.dialect, db.reader)))
	db.sessionsByID = db.sessionsBy("s.id", func(s *ent.SesionUsuario) string { return s.ID.String() })
	db.sessionsByHash = db.sessionsBy("s.refresh_token_hash", func(s *ent.SesionUsuario) string { return s.RefreshTokenHash })
	db.rotations = newGatherer(db.rotateAll)
	return db, nil
}

// Postgres reports whether the database is PostgreSQL rather than SQLite.
func (db *DB) Postgres() bool { return db.dialect == dialect.Postgres }

// Writer is the pool that may write, for libraries that run their own SQL.
func (db *DB) Writer() *sql.DB { return db.writer }

// Ping checks that the database answers.
func (db *DB) Ping(ctx context.Context) error { return db.reader.PingContext(ctx) }

// Close closes every connection.
func (db *DB) Close() error { return errors.Join(db.reader.Close(), db.writer.Close()) }
