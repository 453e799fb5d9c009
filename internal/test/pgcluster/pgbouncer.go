package pgcluster

import (
	"context"
	"fmt"
	"path/filepath"
	"syscall"
)

// Bouncer is a PgBouncer in transaction mode in front of a cluster. It ends with the cluster, if not before.
type Bouncer struct {
	cluster *Cluster
	port    int
	process *process
}

const bouncerConfig = `[databases]
* = host=127.0.0.1 port=%d

[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
pidfile = %s
auth_type = plain
auth_file = %s
pool_mode = transaction
default_pool_size = %d
max_client_conn = 500
server_round_robin = 1
server_login_retry = 1
server_connect_timeout = 3
tcp_keepidle = 4
tcp_keepintvl = 2
tcp_keepcnt = 3
tcp_user_timeout = 10000
`

// Bouncer starts the PgBouncer at the path binary, with poolSize server connections for each database.
func (c *Cluster) Bouncer(ctx context.Context, binary string, poolSize int) (*Bouncer, error) {
	port, err := freePort(ctx)
	if err != nil {
		return nil, err
	}
	name := fmt.Sprintf("pgbouncer-%d", port)
	users, err := c.WriteFile(name+".users", fmt.Sprintf("%q %q\n", superuser, c.password))
	if err != nil {
		return nil, err
	}
	config, err := c.WriteFile(name+".ini", fmt.Sprintf(bouncerConfig, c.port, port, filepath.Join(c.root, name+".pid"), users, poolSize))
	if err != nil {
		return nil, err
	}
	b := &Bouncer{cluster: c, port: port}
	cmd := c.Command(context.WithoutCancel(ctx), binary, config)
	if b.process, err = launch(ctx, cmd, filepath.Join(c.root, name+".log"), b.URL("postgres")); err != nil {
		return nil, err
	}
	return b, nil
}

// URL connects to one of the cluster's databases through PgBouncer.
func (b *Bouncer) URL(database string) string { return b.cluster.urlAt(b.port, database) }

// Close stops PgBouncer. Close its clients first: from version 1.23 on it waits for them.
func (b *Bouncer) Close() error { return b.process.end(syscall.SIGTERM) }
