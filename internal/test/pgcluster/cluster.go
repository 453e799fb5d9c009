// Package pgcluster runs throwaway PostgreSQL servers on loopback, from the
// installed binaries, for tests and development tools. A server and its files
// never outlive the process that made them, even one that is killed.
package pgcluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
)

const superuser = "postgres"

// Options configures a cluster.
type Options struct {
	// Fsync makes commits durable, as in production. Tests are faster without it.
	Fsync bool
	// Settings are server parameters, such as "max_connections": "50".
	Settings map[string]string
}

// Cluster is a data folder and the server that runs on it. Start, Stop, Crash,
// Restart, PID and Close must not be called concurrently.
type Cluster struct {
	options  Options
	binDir   string
	root     string
	user     *syscall.Credential
	password string
	port     int

	server   *process // nil while stopped
	watchdog *exec.Cmd
	lifeline io.Closer
}

// New makes an empty cluster and starts it.
func New(ctx context.Context, options Options) (*Cluster, error) {
	return create(ctx, options, rand.Text(), func(c *Cluster) error {
		passwordFile, err := c.WriteFile("password", c.password)
		if err != nil {
			return err
		}
		// A plain password keeps other local users out, at no cost to each connection.
		return c.run(ctx, "initdb", "--pgdata", c.DataDir(), "--username", superuser, "--pwfile", passwordFile,
			"--auth", "password", "--encoding", "UTF8", "--locale", "C", "--no-sync")
	})
}

func create(ctx context.Context, options Options, password string, fillDataDir func(*Cluster) error) (_ *Cluster, err error) {
	c, err := prepare(options, password)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, c.Close())
		}
	}()
	if err := fillDataDir(c); err != nil {
		return nil, err
	}
	// The port is picked last, to leave others little time to take it.
	if c.port, err = freePort(ctx); err != nil {
		return nil, err
	}
	if err := c.Start(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// prepare makes a cluster's folder, with no data in it yet.
func prepare(options Options, password string) (_ *Cluster, err error) {
	c := &Cluster{options: options, password: password}
	if c.binDir, err = BinDir(); err != nil {
		return nil, err
	}
	if c.user, err = serverUser(); err != nil {
		return nil, err
	}
	if c.root, err = os.MkdirTemp("", "portero-postgres-"); err != nil {
		return nil, err
	}
	if err := errors.Join(c.handOver(c.root), c.startWatchdog()); err != nil {
		return nil, errors.Join(err, os.RemoveAll(c.root))
	}
	return c, nil
}

// The watchdog's input closes when this process ends, however it ends.
const watchdogScript = `read -r _
for pidfile in "$2"/*.pid; do [ -f "$pidfile" ] && kill "$(cat "$pidfile")"; done
"$1/pg_ctl" stop --mode immediate --pgdata "$2/data"
rm -rf "$2"`

func (c *Cluster) startWatchdog() (err error) {
	c.watchdog = c.Command(context.Background(), "/bin/sh", "-c", watchdogScript, "watchdog", c.binDir, c.root)
	if c.lifeline, err = c.watchdog.StdinPipe(); err != nil {
		return err
	}
	return c.watchdog.Start()
}

// Close stops the server and removes its files.
func (c *Cluster) Close() error {
	return errors.Join(c.Crash(), c.lifeline.Close(), c.watchdog.Wait())
}

// URL connects to one of the cluster's databases as the superuser. "postgres" always exists.
func (c *Cluster) URL(database string) string { return c.urlAt(c.port, database) }

func (c *Cluster) urlAt(port int, database string) string {
	return fmt.Sprintf("postgres://%s:%s@127.0.0.1:%s/%s?sslmode=disable", superuser, c.password, strconv.Itoa(port), database)
}

// Port stays the same across restarts.
func (c *Cluster) Port() int { return c.port }

// DataDir is the server's data folder.
func (c *Cluster) DataDir() string { return filepath.Join(c.root, "data") }

// LogFile holds the server's output.
func (c *Cluster) LogFile() string { return filepath.Join(c.root, "postgres.log") }
