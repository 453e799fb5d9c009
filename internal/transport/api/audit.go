package api

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/usecase/report"
)

type userActivityInput struct {
	UserPath
	report.EventFilter
}

type logPath struct {
	Log uuid.UUID `path:"log_id"`
}

// ActivityWindow is the query of an activity list.
type ActivityWindow struct {
	Limit  int       `query:"limit" minimum:"1" maximum:"200" default:"50"`
	Before time.Time `query:"before" doc:"The fecha_evento of the last item seen, for the next page."`
}

func (w ActivityWindow) window() audit.Window { return audit.Window{Limit: w.Limit, Before: w.Before} }

type accountActivityInput struct {
	AccountPath
	ActivityWindow
}

func (a *API) mountAudit() {
	handle(a, route{id: "ownActivity", pattern: "GET /auth/activity", tag: tagOwnAccount, summary: "List my activity, newest first"}, a.ownActivity)
	handle(a, staffRoute("accountActivity", "GET /auth/accounts/{account_id}/activity", "List an account's activity", access.ReadAccounts), a.accountActivity)
	handle(a, a.superRoute("listUserActivity", "GET /usuarios/{usuario_id}/actividad", "List an account's latest events"),
		func(ctx context.Context, c *call, in *userActivityInput) (*body[report.UserActivity], error) {
			return replied(a.Reports.UserActivity(ctx, c.actor(), in.User, in.EventFilter))
		})
	handle(a, a.superRoute("listAuthLogs", "GET /auditoria/autenticacion", "List the audit log"),
		func(ctx context.Context, c *call, in *report.LogFilter) (*body[report.AuthLogPage], error) {
			return replied(a.Reports.AuthLogs(ctx, c.actor(), *in))
		})
	handle(a, a.superRoute("getAuthLog", "GET /auditoria/autenticacion/{log_id}", "Read a row of the audit log"),
		func(ctx context.Context, c *call, in *logPath) (*body[report.AuthLog], error) {
			return replied(a.Reports.AuthLog(ctx, c.actor(), in.Log))
		})
	handle(a, a.superRoute("listSyncLogs", "GET /auditoria/sincronizacion", "List the sync log"),
		func(ctx context.Context, c *call, in *report.SyncFilter) (*body[report.SyncLogPage], error) {
			return replied(a.Reports.SyncLogs(ctx, c.actor(), *in))
		})
	handle(a, a.superRoute("listActivity", "GET /auditoria/actividad", "List both logs as one"),
		func(ctx context.Context, c *call, in *report.ActivityFilter) (*body[report.ActivityPage], error) {
			return replied(a.Reports.Activity(ctx, c.actor(), *in))
		})
	handle(a, a.superRoute("getStatistics", "GET /auditoria/estadisticas", "Count both logs over a period"),
		func(ctx context.Context, c *call, in *report.StatisticsFilter) (*body[report.Statistics], error) {
			return replied(a.Reports.Statistics(ctx, c.actor(), *in))
		})
}

func (a *API) ownActivity(ctx context.Context, c *call, in *ActivityWindow) (*body[[]audit.Item], error) {
	items, err := a.Audit.Activity(ctx, c.actor(), c.identity.Account, in.window())
	return reply(items), err
}

func (a *API) accountActivity(ctx context.Context, c *call, in *accountActivityInput) (*body[[]audit.Item], error) {
	items, err := a.Audit.Activity(ctx, c.actor(), in.Account, in.window())
	return reply(items), err
}
