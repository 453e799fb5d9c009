package api

import (
	"context"
	"time"

	"github.com/portero-auth/portero/internal/usecase/usersync"
)

const (
	tagSync = "Sync between installations"
	// manualRunTimeout ends a run that takes longer. The next one goes on from there.
	manualRunTimeout = 2 * time.Minute
)

type newsInput struct {
	Cursor int64 `query:"cursor" minimum:"0" doc:"From the last exchange."`
}

func (a *API) mountSync() {
	const withKey = "A shop calls this at the centre. The Bearer is its AUTH_SYNC_KEY."
	authorize := func(c *call) error { return a.Sync.Authorize(c.gin.Request.Context(), c.bearer()) }
	handle(a, route{
		id: "sync-exchange", pattern: "POST " + usersync.ExchangePath, tag: tagSync,
		wants: ownBearer, before: authorize, timeout: usersync.ExchangeTimeout,
		summary: "Exchange a batch of changed accounts", details: withKey,
	}, a.syncExchange)
	handle(a, route{
		id: "sync-news", pattern: "GET " + usersync.NewsPath, tag: tagSync, wants: ownBearer,
		summary: "Ask whether accounts have changed", details: withKey,
	}, a.syncNews)
	handle(a, route{
		id: "sync-run", pattern: "POST /api/v1/sync/run", tag: tagSync, staff: true, timeout: manualRunTimeout,
		summary: "Sync this shop now", details: "For superadmins.",
	}, a.syncRun)
	handle(a, route{
		id: "sync-status", pattern: "GET /api/v1/sync/status", tag: tagSync, staff: true,
		summary: "This shop's link, or this centre's keys", details: "For superadmins.",
	}, a.syncStatus)
}

func (a *API) syncExchange(ctx context.Context, c *call, in *body[usersync.ExchangeRequest]) (*body[usersync.ExchangeReply], error) {
	return replied(a.Sync.Exchange(ctx, c.actor(), c.bearer(), in.Body))
}

func (a *API) syncNews(ctx context.Context, c *call, in *newsInput) (*body[usersync.SyncNews], error) {
	return replied(a.Sync.News(ctx, c.bearer(), in.Cursor))
}

func (a *API) syncRun(ctx context.Context, c *call, _ *none) (*body[usersync.RunReport], error) {
	return replied(a.Sync.Run(ctx, c.actor()))
}

func (a *API) syncStatus(ctx context.Context, c *call, _ *none) (*body[usersync.SyncStatus], error) {
	return replied(a.Sync.Status(ctx, c.actor()))
}
