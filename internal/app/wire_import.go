package app

import (
	"context"

	"github.com/portero-auth/portero/internal/importer"
)

func (a *App) wireImport(context.Context) error {
	a.Import = &importer.Service{DB: a.DB, Clock: a.Clock, Audit: a.Audit, Events: a.events, Links: a.links, Roles: a.Roles}
	return nil
}
