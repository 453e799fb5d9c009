package app

import (
	"context"
	"net/http"
	"path/filepath"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/metrics"
	"github.com/portero-auth/portero/internal/operations"
	"github.com/portero-auth/portero/internal/privacy"
	"github.com/portero-auth/portero/internal/request"
)

// wireOperations runs last, since it reaches into every other part.
func (a *App) wireOperations(context.Context) error {
	a.Privacy = &privacy.Service{
		DB: a.DB, Clock: a.Clock, Log: a.Log, Judge: a.judge, Limiter: a.limiter, Audit: a.Audit, Events: a.events, Jobs: a.Outbox,
	}
	a.Privacy.BeforeErase = append(a.Privacy.BeforeErase, a.Sync.Forget)
	a.Operations = &operations.Service{
		DB: a.DB, Clock: a.Clock, Audit: a.Audit, Jobs: a.Outbox, Keyring: a.Keyring, Sessions: a.Sessions, Limiter: a.limiter, Feed: a.Feed,
		ArchiveDir: filepath.Join(a.Config.DataDir, "archive"), LogRetained: a.Config.AuditRetained,
		Sealed: []operations.Sealed{
			{Name: "jobs", Reseal: a.Outbox.Reseal},
			{Name: "sso-secrets", Reseal: a.SSO.Reseal},
			{Name: "second-factors", Reseal: a.MFA.Reseal},
			// Last: these decide whether a process starts, so it cannot start without the previous secret too soon.
			{Name: "signing-keys", Reseal: a.Keyring.Reseal},
		},
	}
	if a.Config.MetricsAddr != "" {
		a.wireMetrics()
	}
	return nil
}

// scheduleHousekeeping is for authd alone. Tests move the clock, and so run each job when they mean to.
func (a *App) scheduleHousekeeping(ctx context.Context) {
	// The default partition takes the rows meanwhile, so this is no reason not to start.
	if err := a.Operations.CreateLogPartitions(ctx); err != nil {
		a.Log.Warn("cannot create the log's partitions now", "error", err)
	}
	for _, task := range a.Operations.Housekeeping() {
		a.Outbox.Every(task.Name, task.Interval, task.Run)
	}
}

func (a *App) wireMetrics() {
	meters := metrics.New(metrics.Sources{
		Pool: a.DB.Writer(), HashesQueued: a.hasher.Waiting, Jobs: a.Outbox.Counts, SyncFailures: a.Sync.Failures,
	})
	a.loops = append(a.loops, func(ctx context.Context) error { return meters.Serve(ctx, a.Config.MetricsAddr, a.Log) })
	a.observers = append(a.observers, func(c *gin.Context) {
		started := time.Now()
		c.Next()
		method, route := c.Request.Method, c.FullPath()
		meters.Request(method, route, c.Writer.Status(), time.Since(started))
		if method == http.MethodPost && (route == "/auth/login" || route == "/login") {
			meters.Login(loginOutcome(c.Request.Context()))
		}
	})
}

func loginOutcome(ctx context.Context) string {
	if err := request.From(ctx).Err; err != nil {
		return request.Explain(ctx, err).Code
	}
	return "OK"
}
