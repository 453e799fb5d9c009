package database

import (
	"context"
	"errors"
	"time"

	"entgo.io/ent/dialect"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/portero-auth/portero/config"
)

// connectTimeout turns an unreachable server into a prompt error.
const connectTimeout = 3 * time.Second

func openPostgres(cfg config.Database) (*DB, error) {
	conn, err := pgx.ParseConfig(cfg.URL)
	if err != nil {
		// The parser's message can quote the password.
		return nil, errors.New("AUTH_DATABASE_URL is not a valid PostgreSQL URL")
	}
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = connectTimeout
	}
	if cfg.Pooler {
		// Prepared statements belong to a server connection, which a pooler swaps between transactions.
		conn.DefaultQueryExecMode = pgx.QueryExecModeExec
	}
	pool := stdlib.OpenDB(*conn, stdlib.OptionAfterConnect(readTimesInUTC))
	pool.SetMaxOpenConns(cfg.MaxConns)
	pool.SetMaxIdleConns(cfg.MaxConns)
	pool.SetConnMaxIdleTime(5 * time.Minute)
	return &DB{dialect: dialect.Postgres, reader: pool, writer: pool}, nil
}

func readTimesInUTC(_ context.Context, conn *pgx.Conn) error {
	conn.TypeMap().RegisterType(&pgtype.Type{
		Name:  "timestamptz",
		OID:   pgtype.TimestamptzOID,
		Codec: &pgtype.TimestamptzCodec{ScanLocation: time.UTC},
	})
	return nil
}
