package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"runtime/debug"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/version"
	"github.com/portero-auth/portero/internal/transport/cli"
	"github.com/portero-auth/portero/internal/usecase"
)

// Authd runs the service's program and returns its exit code.
func Authd() int { return cli.Run(cli.Authd(backend)) }

// Authctl runs the operator's program and returns its exit code.
func Authctl() int { return cli.Run(cli.Authctl(backend)) }

var backend = cli.Backend{Database: OpenDatabase, Services: openForCommand, Serve: serve}

func openForCommand(ctx context.Context, cfg *config.Config) (*usecase.Set, io.Closer, error) {
	// A command's own output says what it did; the log adds only what went wrong.
	quiet := config.Log{Level: max(cfg.Log.Level, slog.LevelWarn)}
	a, err := Open(ctx, cfg, NewLog(quiet, os.Stderr), clock.System)
	if err != nil {
		return nil, nil, err
	}
	return &a.Set, a, nil
}

func serve(ctx context.Context, cfg *config.Config, ready func()) (err error) {
	a, err := Open(ctx, cfg, NewLog(cfg.Log, os.Stderr), clock.System)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, a.Close()) }()
	a.reportOnDatabase(ctx)
	a.scheduleHousekeeping(ctx)

	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", cfg.Addr)
	if err != nil {
		return fmt.Errorf("AUTH_ADDR: %w", err)
	}
	a.Log.Info("listening", "addr", listener.Addr().String(), "url", cfg.PublicURL, "version", version.String(),
		"interleaved_bcrypt", a.hasher.Interleaved())
	// Migrating, building the routes and the first jobs leave garbage that an idle process would keep.
	defer time.AfterFunc(time.Second, debug.FreeOSMemory).Stop()
	go paceCollector(ctx)
	ready()
	defer a.Log.Info("stopped")
	return a.Serve(ctx, listener)
}
