package checkup

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database"
)

// oldestVersion is the first with pg_current_snapshot, which orders the feed of ended sessions.
const oldestVersion = 13

// ask prepares no statement, so it also works behind a pooler that Portero was not told of.
func ask(ctx context.Context, db *database.DB, query string) *sql.Row {
	return db.Reader().QueryRowContext(ctx, query, pgx.QueryExecModeExec)
}

func version(ctx context.Context, db *database.DB) (finding.Finding, error) {
	var major int
	if err := ask(ctx, db, "SELECT current_setting('server_version_num')::int / 10000").Scan(&major); err != nil {
		return finding.Finding{}, fmt.Errorf("read PostgreSQL's version: %w", err)
	}
	if major < oldestVersion {
		return finding.Finding{
			Level: finding.Fatal, Summary: fmt.Sprintf("PostgreSQL %d is too old", major), Remedy: fmt.Sprintf("use %d or later", oldestVersion),
		}, nil
	}
	return fine("PostgreSQL %d", major)
}

func schema(ctx context.Context, db *database.DB) (finding.Finding, error) {
	var name, path string
	if err := ask(ctx, db, "SELECT coalesce(current_schema(), ''), current_setting('search_path')").Scan(&name, &path); err != nil {
		return finding.Finding{}, fmt.Errorf("read the search path: %w", err)
	}
	if name == "" {
		return finding.Finding{
			Level: finding.Fatal, Summary: fmt.Sprintf("search_path (%s) names no schema that exists and that this role may use", path),
			Remedy: "create one with CREATE SCHEMA … AUTHORIZATION",
		}, nil
	}
	return fine("the schema is %s", name)
}

// encoding refuses a database only while it has no account. After that its text is stored byte by
// byte as it was sent: Portero reads it back whole, which asking the server to convert would spoil.
func encoding(ctx context.Context, db *database.DB) (finding.Finding, error) {
	var server, client string
	var inUse bool
	err := ask(ctx, db, `SELECT current_setting('server_encoding'), current_setting('client_encoding'),
		EXISTS (SELECT FROM pg_tables WHERE tablename = 'cuenta_usuario' AND schemaname = current_schema())`).Scan(&server, &client, &inUse)
	if err == nil && server == "UTF8" && client == "UTF8" {
		return fine("the encoding is UTF8")
	}
	if err == nil && inUse {
		err = ask(ctx, db, "SELECT EXISTS (SELECT FROM cuenta_usuario)").Scan(&inUse)
	}
	if err != nil {
		return finding.Finding{}, fmt.Errorf("read the encoding: %w", err)
	}
	found := finding.Finding{
		Level: finding.Fatal, Summary: fmt.Sprintf("the database's encoding is %s, which garbles or refuses some names", server),
		Remedy: "use one made with CREATE DATABASE … ENCODING 'UTF8' TEMPLATE template0",
	}
	if server == "UTF8" {
		found.Summary = fmt.Sprintf("client_encoding is %s, which garbles accented letters", client)
		found.Remedy = "add client_encoding=UTF8 to AUTH_DATABASE_URL"
	}
	if inUse {
		found.Level, found.Remedy = finding.Broken, `move the data to UTF8, as "Encoding" in docs/running/postgresql.md shows`
	}
	return found, nil
}

// pooler knows one by the process id that it makes up for each client.
func pooler(ctx context.Context, db *database.DB) (finding.Finding, error) {
	if db.Pooled() {
		return fine("AUTH_DATABASE_POOLER is on")
	}
	conn, err := db.Reader().Conn(ctx)
	if err != nil {
		return finding.Finding{}, fmt.Errorf("look for a pooler: %w", err)
	}
	defer conn.Close()
	var announced, actual uint32
	err = errors.Join(
		conn.QueryRowContext(ctx, "SELECT pg_backend_pid()", pgx.QueryExecModeExec).Scan(&actual),
		conn.Raw(func(raw any) error {
			if wrapper, ok := raw.(interface{ PID() uint32 }); ok {
				announced = wrapper.PID()
			}
			return nil
		}))
	if err != nil {
		return finding.Finding{}, fmt.Errorf("look for a pooler: %w", err)
	}
	if announced != actual {
		return finding.Finding{
			Level: finding.Advice, Summary: "a pooler such as PgBouncer is in between",
			Remedy: "set AUTH_DATABASE_POOLER=true, without which transaction mode may fail",
		}, nil
	}
	return fine("no pooler is in between")
}

func connections(ctx context.Context, db *database.DB) (finding.Finding, error) {
	var allowed int
	err := ask(ctx, db, `SELECT least(current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int,
		(SELECT nullif(rolconnlimit, -1) FROM pg_roles WHERE rolname = session_user),
		(SELECT nullif(datconnlimit, -1) FROM pg_database WHERE datname = current_database()))`).Scan(&allowed)
	if err != nil {
		return finding.Finding{}, fmt.Errorf("read the limit on connections: %w", err)
	}
	wanted := db.Reader().Stats().MaxOpenConnections
	summary := fmt.Sprintf("the server allows %d connections, and each instance opens up to %d", allowed, wanted)
	if wanted > allowed {
		return finding.Finding{Level: finding.Advice, Summary: summary, Remedy: "lower AUTH_DATABASE_MAX_CONNS, or a rush will get 503"}, nil
	}
	return fine("%s", summary)
}

// ServerTime reads PostgreSQL's clock.
func ServerTime(ctx context.Context, db *database.DB) (now time.Time, err error) {
	err = ask(ctx, db, "SELECT clock_timestamp()").Scan(&now)
	return now, err
}
