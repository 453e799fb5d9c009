package app

import (
	"context"

	"github.com/portero-auth/portero/internal/privacy"
)

func (a *App) wireOperations(context.Context) error {
	a.Privacy = &privacy.Service{
		DB: a.DB, Clock: a.Clock, Log: a.Log, Judge: a.judge, Limiter: a.limiter, Audit: a.Audit, Events: a.events, Jobs: a.Outbox,
	}
	return nil
}
