package app

import (
	"context"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/actor"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/usersync"
)

func (a *App) wireSync(context.Context) error {
	a.Sync = &usersync.Service{
		DB: a.DB, Clock: a.Clock, Log: a.Log, Accounts: a.Accounts, Audit: a.Audit,
		Settings: a.Config.Sync, HTTP: usersync.NewClient(), Retained: a.Config.AuditRetained,
		// Erasure is wired later, because it calls sync's Forget.
		Erase: func(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario) error {
			return a.Privacy.EraseIn(ctx, tx, by, account)
		},
		Scrub: func(ctx context.Context) { a.Privacy.Scrub(ctx) },
	}
	a.Outbox.Every("capture-sync-changes", 5*time.Minute, a.Sync.Capture)
	a.Outbox.Every("purge-sync-log", 24*time.Hour, a.Sync.PurgeLog)
	if a.Config.Sync.URL != "" {
		a.loops = append(a.loops, a.Sync.Watch)
	}
	return nil
}
