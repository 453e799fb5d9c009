package pgcluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/jackc/pgx/v5/pgconn"
)

// Standby starts a streaming replica of c. name is its application_name, for synchronous_standby_names.
// c is stopped while its files are copied, since some builds of PostgreSQL come without pg_basebackup.
func (c *Cluster) Standby(ctx context.Context, name string, options Options) (*Cluster, error) {
	return create(ctx, options, c.password, func(standby *Cluster) error {
		if err := c.Stop(); err != nil {
			return err
		}
		copyErr := standby.run(ctx, "/bin/cp", "-R", "-p", c.DataDir(), standby.DataDir())
		_, signalErr := standby.WriteFile("data/standby.signal", "")
		_, settingsErr := standby.WriteFile("data/postgresql.auto.conf", "primary_conninfo = '"+c.URL("postgres")+"&application_name="+name+"'\n")
		return errors.Join(copyErr, signalErr, settingsErr, c.Start(ctx))
	})
}

// Promote turns a standby into a primary.
func (c *Cluster) Promote(ctx context.Context) error {
	return c.run(ctx, "pg_ctl", "promote", "--wait", "--pgdata", c.DataDir())
}

// Fence makes a primary read-only and leaves its clients connected. It returns once the server has told them all.
func (c *Cluster) Fence(ctx context.Context) error { return c.setReadOnly(ctx, "on") }

// Unfence undoes Fence.
func (c *Cluster) Unfence(ctx context.Context) error { return c.setReadOnly(ctx, "off") }

func (c *Cluster) setReadOnly(ctx context.Context, value string) error {
	for _, statement := range []string{"ALTER SYSTEM SET default_transaction_read_only = " + value, "SELECT pg_reload_conf()"} {
		if _, err := c.Ask(ctx, statement); err != nil {
			return err
		}
	}
	for {
		// The postmaster signals its children before it starts another with the new setting.
		if now, err := c.Ask(ctx, "SHOW transaction_read_only"); err != nil || now == value {
			return err
		}
	}
}

// Ask runs a statement as the superuser, on a connection of its own, and returns its first value if it has one.
func (c *Cluster) Ask(ctx context.Context, statement string) (string, error) {
	conn, err := pgconn.Connect(ctx, c.URL("postgres"))
	if err != nil {
		return "", err
	}
	defer conn.Close(ctx)
	result := conn.ExecParams(ctx, statement, nil, nil, nil, nil).Read()
	if result.Err != nil || len(result.Rows) == 0 {
		return "", result.Err
	}
	return string(result.Rows[0][0]), nil
}

// FailOver points PgBouncer at a standby of its cluster and has it reload, as a failover manager would.
func (b *Bouncer) FailOver(standby *Cluster) error {
	path := filepath.Join(b.cluster.root, fmt.Sprintf("pgbouncer-%d.ini", b.port))
	config, err := os.ReadFile(filepath.Clean(path))
	if err != nil {
		return err
	}
	const server = " port=%d\n"
	moved := strings.Replace(string(config), fmt.Sprintf(server, b.cluster.port), fmt.Sprintf(server, standby.port), 1)
	if err := os.WriteFile(path, []byte(moved), 0o600); err != nil { //nolint:gosec // the cluster's own folder
		return err
	}
	return b.process.cmd.Process.Signal(syscall.SIGHUP)
}

// FailoverURL names all the servers. Portero connects to whichever takes writes.
func FailoverURL(database string, servers ...*Cluster) string {
	hosts := make([]string, len(servers))
	for i, server := range servers {
		hosts[i] = fmt.Sprintf("127.0.0.1:%d", server.port)
	}
	return strings.Replace(servers[0].URL(database), hosts[0], strings.Join(hosts, ","), 1)
}
