package dbtest

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
	"github.com/portero-auth/portero/schema/migrations"
)

// ServerVariable holds the URL of a throwaway server's superuser. `make test`
// sets it so that all packages share one server; without it each starts its own.
const ServerVariable = "PORTERO_TEST_POSTGRES_URL"

const maxConns = 10

// Postgres makes a migrated PostgreSQL database that lasts as long as the test. Its server does not fsync.
func Postgres(tb testing.TB) config.Database {
	tb.Helper()
	server := serverURL(tb)
	template, err := postgresTemplate()
	check(tb, err)
	return createDatabase(tb, server, template)
}

// EmptyPostgres is Postgres with no tables.
func EmptyPostgres(tb testing.TB) config.Database {
	tb.Helper()
	return createDatabase(tb, serverURL(tb), "template0")
}

// Cluster starts a server for one test alone, which may stop it, crash it or put PgBouncer in front.
func Cluster(tb testing.TB, options pgcluster.Options) *pgcluster.Cluster {
	tb.Helper()
	cluster, err := pgcluster.New(tb.Context(), options)
	checkServer(tb, err)
	tb.Cleanup(func() { check(tb, cluster.Close()) })
	return cluster
}

// Tool finds one of the client programs of the PostgreSQL under test. Some builds come without them.
func Tool(tb testing.TB, name string) string {
	tb.Helper()
	folder, err := pgcluster.BinDir()
	checkServer(tb, err)
	return need.Need(tb, filepath.Join(folder, name), "postgresql-client")
}

func serverURL(tb testing.TB) string {
	tb.Helper()
	server, err := sharedServer()
	checkServer(tb, err)
	return server
}

func checkServer(tb testing.TB, err error) {
	tb.Helper()
	if errors.Is(err, pgcluster.ErrNotInstalled) {
		need.Missing(tb, "PostgreSQL", "postgresql")
	}
	check(tb, err)
}

// ownCluster is kept within reach: were it collected, its watchdog would stop the server.
var ownCluster *pgcluster.Cluster

var sharedServer = sync.OnceValues(func() (server string, err error) {
	if server := os.Getenv(ServerVariable); server != "" {
		return server, nil
	}
	if ownCluster, err = pgcluster.New(context.Background(), pgcluster.Options{}); err != nil {
		return "", err
	}
	return ownCluster.URL("postgres"), nil
})

// postgresTemplate migrates one database for all the test binaries on a server, and returns its name.
var postgresTemplate = sync.OnceValues(func() (string, error) {
	server, err := sharedServer()
	if err != nil {
		return "", err
	}
	sum, err := migrations.Files.ReadFile("postgres/atlas.sum")
	if err != nil {
		return "", err
	}
	name := fmt.Sprintf("template_%.8x", sha256.Sum256(sum))
	return name, administer(server, func(ctx context.Context, admin *pgx.Conn) error {
		if _, err := admin.Exec(ctx, "SELECT pg_advisory_lock(1)"); err != nil {
			return err
		}
		var exists bool
		err := admin.QueryRow(ctx, "SELECT count(*) > 0 FROM pg_database WHERE datname = $1", name).Scan(&exists)
		if err != nil || exists {
			return err
		}
		// It gets its name only when it is complete.
		draft := newName()
		if _, err := admin.Exec(ctx, "CREATE DATABASE "+draft); err != nil {
			return err
		}
		cfg, err := configFor(server, draft)
		if err != nil {
			return err
		}
		if err := applyMigrations(cfg); err != nil {
			return err
		}
		_, err = admin.Exec(ctx, "ALTER DATABASE "+draft+" RENAME TO "+name)
		return err
	})
})

func createDatabase(tb testing.TB, server, template string) config.Database {
	tb.Helper()
	execute := func(statement string) error {
		return administer(server, func(ctx context.Context, admin *pgx.Conn) error {
			_, err := admin.Exec(ctx, statement)
			return err
		})
	}
	name := newName()
	check(tb, execute("CREATE DATABASE "+name+" TEMPLATE "+template))
	tb.Cleanup(func() { check(tb, execute("DROP DATABASE "+name+" WITH (FORCE)")) })
	cfg, err := configFor(server, name)
	check(tb, err)
	return cfg
}

func administer(server string, work func(context.Context, *pgx.Conn) error) error {
	ctx := context.Background()
	admin, err := pgx.Connect(ctx, server)
	if err != nil {
		return err
	}
	return errors.Join(work(ctx, admin), admin.Close(ctx))
}

func newName() string { return "test_" + strings.ToLower(rand.Text()) }

func configFor(server, name string) (config.Database, error) {
	address, err := url.Parse(server)
	if err != nil {
		return config.Database{}, fmt.Errorf("%s is not a URL", ServerVariable)
	}
	address.Path = "/" + name
	return config.Database{URL: address.String(), MaxConns: maxConns}, nil
}
