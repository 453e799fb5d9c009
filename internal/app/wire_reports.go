package app

import (
	"context"
	"time"

	"github.com/portero-auth/portero/internal/report"
	"github.com/portero-auth/portero/internal/tenant"
)

func (a *App) wireReports(context.Context) error {
	a.Tenants = &tenant.Service{DB: a.DB, Clock: a.Clock, Audit: a.Audit, Rules: a.rules}
	a.Reports = &report.Service{
		DB: a.DB, Clock: a.Clock, Audit: a.Audit, Limiter: a.limiter, RequestsPerMinute: a.Config.Limits.SuperadminPerMinute,
	}
	a.Outbox.Every("summarise-log", report.SummariseEvery, a.Reports.Summarise)
	a.Outbox.Every("recount-log", 24*time.Hour, a.Reports.Recount)
	return nil
}
