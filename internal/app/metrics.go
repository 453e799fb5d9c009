package app

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/platform/metrics"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

func (a *App) wireMetrics(context.Context) error {
	if a.Config.MetricsAddr == "" {
		return nil
	}
	meters := metrics.New(metrics.Sources{
		Pool: a.DB.Writer(), HashesQueued: a.hasher.Waiting, Jobs: a.Outbox.Counts, SyncFailures: a.Sync.Failures,
	})
	a.loops = append(a.loops, func(ctx context.Context) error { return meters.Serve(ctx, a.Config.MetricsAddr, a.Log) })
	a.observers = append(a.observers, func(c *gin.Context) {
		started := time.Now()
		c.Next()
		method, route := c.Request.Method, c.FullPath()
		meters.Request(method, route, c.Writer.Status(), time.Since(started))
		if method == http.MethodPost && slices.Contains(loginRoutes, route) {
			meters.Login(loginOutcome(c.Request.Context()))
		}
	})
	return nil
}

// loginRoutes take the first proof of a sign-in.
var loginRoutes = []string{"/auth/login", "/auth/login/passkey", "/auth/login/email/confirm", "/login", "/login/passkey", "/login/email/code"}

func loginOutcome(ctx context.Context) string {
	if err := request.From(ctx).Err; err != nil {
		return request.Explain(ctx, err).Code
	}
	return "OK"
}
