package app

import (
	"context"
	"time"

	"github.com/portero-auth/portero/internal/usersync"
)

func (a *App) wireSync(context.Context) error {
	a.Sync = &usersync.Service{DB: a.DB, Clock: a.Clock, Log: a.Log, Settings: a.Config.Sync, Retained: a.Config.AuditRetained}
	a.Outbox.Every("purge-sync-log", 24*time.Hour, a.Sync.PurgeLog)
	return nil
}
