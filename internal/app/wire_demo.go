package app

import (
	"context"

	"github.com/portero-auth/portero/internal/demo"
)

func (a *App) wireDemo(context.Context) error {
	a.Demo = &demo.Service{
		DB: a.DB, Clock: a.Clock, Hasher: a.hasher, Audit: a.Audit, Production: a.Config.Production, Shop: a.Config.Sync.URL != "",
	}
	return nil
}
