package database

import (
	"context"
	"database/sql"
	"errors"
	"net"
	"regexp"
	"strings"
	"time"

	"entgo.io/ent/dialect"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/portero-auth/portero/config"
)

// connectTimeout turns an unreachable server into a prompt error.
const connectTimeout = 3 * time.Second

// A network that drops packets says nothing, and TCP would wait for a quarter of an hour
// or more. Both ends give up after this long: a slow statement is not silence, since the
// other machine still acknowledges the probes.
const silenceTimeout = 10 * time.Second

var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 4 * time.Second, Interval: 2 * time.Second, Count: 3}

// serverKeepAlive is the same for the server's end, which would otherwise keep a vanished instance's locks for hours.
const serverKeepAlive = `SET tcp_keepalives_idle = '4s'; SET tcp_keepalives_interval = '2s';
	SET tcp_keepalives_count = 3; SET tcp_user_timeout = '10s'`

// slashInPassword matches a password that the parser would take for a port and a database, which errors then show.
var slashInPassword = regexp.MustCompile(`^\w+://[^:/@]*:\d*/[^@?]*@`)

func openPostgres(cfg config.Database) (*DB, error) {
	conn, err := pgx.ParseConfig(cfg.URL)
	if err != nil || slashInPassword.MatchString(cfg.URL) {
		// The parser's message can quote the password.
		return nil, errors.New("AUTH_DATABASE_URL is not a valid PostgreSQL URL")
	}
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = connectTimeout
	}
	conn.DialFunc = (&net.Dialer{Timeout: conn.ConnectTimeout, KeepAliveConfig: keepAlive, Control: boundSilence}).DialContext
	// Whatever the URL asks for: a server that takes no writes may still hold sessions that have been ended.
	conn.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	if cfg.Pooler {
		// Prepared statements and settings belong to a server connection, which a pooler swaps between transactions.
		conn.DefaultQueryExecMode = pgx.QueryExecModeExec
	} else {
		conn.AfterConnect = func(ctx context.Context, conn *pgconn.PgConn) error { return conn.Exec(ctx, serverKeepAlive).Close() }
	}
	conn.OnPgError = func(_ *pgconn.PgConn, err *pgconn.PgError) (keep bool) {
		// pgx hands on this very error only if the connection ends.
		if !cfg.Pooler && IsPoolersFault(err) {
			err.Message += ": behind PgBouncer in transaction mode, set AUTH_DATABASE_POOLER=true"
			return false
		}
		return !strings.EqualFold(err.Severity, "FATAL")
	}
	pool := sql.OpenDB(newServers(conn))
	pool.SetMaxOpenConns(cfg.MaxConns)
	pool.SetMaxIdleConns(cfg.MaxConns)
	pool.SetConnMaxIdleTime(5 * time.Minute)
	pool.SetConnMaxLifetime(cfg.ConnLifetime)
	return &DB{dialect: dialect.Postgres, pooler: cfg.Pooler, reader: pool, writer: pool}, nil
}

func readTimesInUTC(_ context.Context, conn *pgx.Conn) error {
	conn.TypeMap().RegisterType(&pgtype.Type{
		Name:  "timestamptz",
		OID:   pgtype.TimestamptzOID,
		Codec: &pgtype.TimestamptzCodec{ScanLocation: time.UTC},
	})
	return nil
}
