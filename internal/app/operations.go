package app

import (
	"context"
	"path/filepath"
	"time"

	"github.com/portero-auth/portero/internal/usecase/operations"
	"github.com/portero-auth/portero/internal/usecase/report"
)

// wireOperations also sets up the work that the use cases do in the background.
func (a *App) wireOperations() {
	cfg := a.Config
	a.Ready, a.DeliverMail = a.DB.Readiness(), a.Outbox.Drain
	a.Operations = &operations.Service{
		DB: a.DB, Clock: a.Clock, Audit: a.Audit, Jobs: a.Outbox, Keyring: a.Keyring, Sessions: a.Sessions, Limiter: a.limiter, Feed: a.Feed,
		Events: a.events, ArchiveDir: filepath.Join(cfg.DataDir, "archive"), LogRetained: cfg.AuditRetained, AddressesKept: cfg.AddressesKept,
		Sealed: []operations.Sealed{
			{Name: "jobs", Reseal: a.Outbox.Reseal},
			{Name: "sso-secrets", Reseal: a.SSO.Reseal},
			{Name: "second-factors", Reseal: a.MFA.Reseal},
			{Name: "imported-hashes", Reseal: a.Import.Reseal},
			// Last: these decide whether a process starts, so it cannot start without the previous secret too soon.
			{Name: "signing-keys", Reseal: a.Keyring.Reseal},
		},
	}
	// Tasks start in this order. After an upgrade, search must not wait for a long log to be counted again.
	a.Outbox.Every("index-search", 5*time.Minute, a.Reports.IndexSearch)
	a.Outbox.Every("recheck-search", 24*time.Hour, a.Reports.RecheckSearch)
	a.Outbox.Every("summarise-log", report.SummariseEvery, a.Reports.Summarise)
	a.Outbox.Every("recount-log", 24*time.Hour, a.Reports.Recount)
	a.Outbox.Every("lift-locks", time.Minute, a.judge.LiftDue)
	a.Outbox.Every("warn-password-expiry", time.Hour, a.Accounts.WarnOfExpiry)
	a.Outbox.Every("capture-sync-changes", 5*time.Minute, a.Sync.Capture)
	a.Outbox.Every("purge-unverified", time.Hour, a.Privacy.PurgeUnverified)
	a.Outbox.Every("purge-sync-log", 24*time.Hour, a.Sync.PurgeLog)
	if cfg.Sync.URL != "" {
		a.loops = append(a.loops, a.Sync.Watch)
	}
	if len(cfg.Secret.Previous) > 0 {
		a.loops = append(a.loops, a.resealSecondFactors)
	}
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

// resealSecondFactors never stops the service: the previous key goes on opening what is left.
func (a *App) resealSecondFactors(ctx context.Context) error {
	count, err := a.MFA.Reseal(ctx)
	if err == nil {
		a.Log.Info("second factors are encrypted with the current AUTH_SECRET_KEY", "resealed", count)
	} else if ctx.Err() == nil {
		a.Log.Error("could not encrypt every second factor with the current AUTH_SECRET_KEY", "resealed", count, "error", err)
	}
	return nil
}
