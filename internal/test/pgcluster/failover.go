package pgcluster

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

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

// FailoverURL names both servers, and connects to whichever takes writes.
func (c *Cluster) FailoverURL(standby *Cluster, database string) string {
	return fmt.Sprintf("postgres://%s:%s@127.0.0.1:%d,127.0.0.1:%d/%s?sslmode=disable&target_session_attrs=read-write",
		superuser, c.password, c.port, standby.port, database)
}
