package pgcluster

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

const startTimeout = time.Minute

// process is a running server: PostgreSQL, PgBouncer, Patroni or etcd.
type process struct {
	cmd    *exec.Cmd
	exited chan struct{}
}

// launch starts cmd and waits until it accepts a connection at url.
func launch(ctx context.Context, cmd *exec.Cmd, logFile, url string) (*process, error) {
	p, err := spawn(cmd, logFile)
	if err != nil {
		return nil, err
	}
	if err := p.await(ctx, url); err != nil {
		err = errors.Join(err, p.end(syscall.SIGQUIT))
		output, _ := os.ReadFile(filepath.Clean(logFile))
		return nil, fmt.Errorf("start %s: %w\n%s", filepath.Base(cmd.Path), err, output)
	}
	return p, nil
}

func spawn(cmd *exec.Cmd, logFile string) (*process, error) {
	log, err := os.OpenFile(filepath.Clean(logFile), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p := &process{cmd: cmd, exited: make(chan struct{})}
	go func() {
		_ = cmd.Wait() // its log says more than its exit status
		close(p.exited)
	}()
	return p, nil
}

func (p *process) await(ctx context.Context, url string) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		conn, err := pgconn.Connect(ctx, url)
		if err == nil {
			return conn.Close(ctx)
		}
		select {
		case <-p.exited:
			return errors.New("it exited")
		case <-ctx.Done():
			return err
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (p *process) end(signal syscall.Signal) error {
	if err := p.cmd.Process.Signal(signal); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	<-p.exited
	return nil
}

func freePort(ctx context.Context) (int, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	defer listener.Close()
	address, err := netip.ParseAddrPort(listener.Addr().String())
	return int(address.Port()), err
}
