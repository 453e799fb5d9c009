package app

import (
	"context"
	"errors"
	"fmt"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/migrate"
)

// OpenDatabase connects without looking at the schema.
func OpenDatabase(ctx context.Context, cfg *config.Config) (*database.DB, error) {
	if err := cfg.EnsureDataDir(); err != nil {
		return nil, err
	}
	db, err := database.Open(cfg.Database)
	if err != nil {
		return nil, err
	}
	if err := db.Ping(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("reach the database: %w", err), db.Close())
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
