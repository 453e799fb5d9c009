package app

import (
	"context"
	"errors"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/checkup"
	"github.com/portero-auth/portero/internal/database/migrate"
)

// OpenDatabase connects, and refuses a database that Portero cannot use. It does not look at the migrations.
func OpenDatabase(ctx context.Context, cfg *config.Config) (*database.DB, error) {
	if err := cfg.EnsureDataDir(); err != nil {
		return nil, err
	}
	db, err := database.Open(cfg.Database)
	if err != nil {
		return nil, err
	}
	if err := finding.Err(checkup.Suitability(ctx, db)); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

func (a *App) prepareSchema(ctx context.Context) error {
	err := migrate.Check(ctx, a.DB)
	if a.Config.Production || !errors.Is(err, migrate.ErrPendingMigrations) {
		return err
	}
	applied, err := migrate.Apply(ctx, a.DB)
	if len(applied) > 0 {
		a.Log.Info("migrated the database", "migrations", len(applied))
	}
	return err
}

// reportOnDatabase logs what the operator should mend.
func (a *App) reportOnDatabase(ctx context.Context) {
	for _, found := range checkup.All(ctx, a.DB) {
		switch {
		case ctx.Err() != nil || found.Level == finding.OK:
		case found.Level == finding.Advice:
			a.Log.Warn(found.String(), "check", found.Check)
		default:
			a.Log.Error(found.String(), "check", found.Check)
		}
	}
}
