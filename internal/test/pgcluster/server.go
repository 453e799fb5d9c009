package pgcluster

import (
	"context"
	"errors"
	"maps"
	"strconv"
	"syscall"
)

// Start starts a stopped server and waits until it accepts connections.
func (c *Cluster) Start(ctx context.Context) (err error) {
	if c.server != nil {
		return errors.New("PostgreSQL is already running")
	}
	settings := map[string]string{
		"listen_addresses": "127.0.0.1", "port": strconv.Itoa(c.port), "unix_socket_directories": "", "max_connections": "300",
	}
	if !c.options.Fsync {
		maps.Copy(settings, map[string]string{"fsync": "off", "full_page_writes": "off"})
	}
	maps.Copy(settings, c.options.Settings)
	args := []string{"-D", c.DataDir()}
	for name, value := range settings {
		args = append(args, "-c", name+"="+value)
	}
	c.server, err = launch(ctx, c.Command(context.WithoutCancel(ctx), "postgres", args...), c.LogFile(), c.URL("postgres"))
	return err
}

// Stop disconnects the clients and shuts the server down cleanly.
func (c *Cluster) Stop() error { return c.end(syscall.SIGINT) }

// Crash ends every server process at once, with no checkpoint: the next Start recovers from the WAL.
func (c *Cluster) Crash() error { return c.end(syscall.SIGQUIT) }

// Restart is Stop and then Start.
func (c *Cluster) Restart(ctx context.Context) error {
	if err := c.Stop(); err != nil {
		return err
	}
	return c.Start(ctx)
}

// PID is the postmaster's process id, or 0 while the server is stopped.
func (c *Cluster) PID() int {
	if c.server == nil {
		return 0
	}
	return c.server.cmd.Process.Pid
}

func (c *Cluster) end(signal syscall.Signal) error {
	if c.server == nil {
		return nil
	}
	server := c.server
	c.server = nil
	return server.end(signal)
}
