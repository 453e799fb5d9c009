package app

import (
	"context"
	"net"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/portero-auth/portero/internal/transport/api"
	"github.com/portero-auth/portero/internal/transport/server"
)

// jobDrainTimeout is how long mail and webhooks under way may delay a shutdown. They are retried anyway.
const jobDrainTimeout = 5 * time.Second

// Serve answers on listener and works the queued jobs until ctx ends. Then it finishes
// the requests under way, and after them the jobs that they may have queued.
func (a *App) Serve(ctx context.Context, listener net.Listener) error {
	router, err := a.Router()
	if err != nil {
		return err
	}
	if err := a.Outbox.Start(context.WithoutCancel(ctx)); err != nil {
		return err
	}
	handler := server.Under(a.Config.BasePath(), router.Routes(), api.WithAliases(router, a.Config.HTTP.CORSOrigins))
	running, ctx := errgroup.WithContext(ctx)
	for _, loop := range a.loops {
		running.Go(func() error { return loop(ctx) })
	}
	running.Go(func() error {
		return server.Serve(ctx, listener, handler, server.Options{
			CertFile: a.Config.HTTP.TLSCertFile, KeyFile: a.Config.HTTP.TLSKeyFile, OnShutdown: a.Feed.Close, Log: a.Log,
		})
	})
	err = running.Wait()

	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), jobDrainTimeout)
	defer cancel()
	if err := a.Outbox.Stop(draining); err != nil {
		a.Log.Warn("left jobs for the next start", "error", err)
	}
	return err
}
