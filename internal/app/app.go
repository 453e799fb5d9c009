// Package app is the only place that wires Portero's parts together.
package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/geo"
	"github.com/portero-auth/portero/internal/link"
	"github.com/portero-auth/portero/internal/lockout"
	"github.com/portero-auth/portero/internal/notice"
	"github.com/portero-auth/portero/internal/outbox"
	"github.com/portero-auth/portero/internal/password"
	"github.com/portero-auth/portero/internal/policy"
	"github.com/portero-auth/portero/internal/ratelimit"
	"github.com/portero-auth/portero/internal/secret"
	"github.com/portero-auth/portero/internal/service"
	"github.com/portero-auth/portero/internal/webhook"
)

// App is one process's view of an installation.
type App struct {
	service.Set

	Config *config.Config
	Log    *slog.Logger
	Clock  clock.Clock
	DB     *database.DB
	Outbox *outbox.Outbox

	box     *secret.Box
	hasher  *password.Hasher
	limiter *ratelimit.Limiter
	geo     *geo.Locator
	events  *webhook.Publisher
	mailer  *notice.Mailer
	rules   policy.Rules
	links   *link.Sender
	judge   *lockout.Judge

	// loops run beside the listener until their context ends.
	loops []func(context.Context) error
	// observers see every HTTP request.
	observers []gin.HandlerFunc
	closers   []func() error
}

// Open connects to the database, checks that this binary and this secret suit it, and
// builds the use cases. Outside production it applies pending migrations first.
func Open(ctx context.Context, cfg *config.Config, log *slog.Logger, clk clock.Clock) (*App, error) {
	db, err := OpenDatabase(ctx, cfg)
	if err != nil {
		return nil, err
	}
	a := &App{Config: cfg, Log: log, Clock: clk, DB: db, closers: []func() error{db.Close}}
	for _, step := range []func(context.Context) error{
		a.prepareSchema, a.wireMechanisms, a.wireAccounts,
		a.wireMFA, a.wireSSO, a.wireReports, a.wireImport, a.wireSync, a.wireDemo, a.wireOperations,
	} {
		if err := step(ctx); err != nil {
			return nil, errors.Join(err, a.Close())
		}
	}
	return a, nil
}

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
	err := a.DB.CheckSchema(ctx)
	if a.Config.Production || !errors.Is(err, database.ErrPendingMigrations) {
		return err
	}
	applied, err := a.DB.Migrate(ctx)
	if len(applied) > 0 {
		a.Log.Info("migrated the database", "migrations", len(applied))
	}
	return err
}

// Close releases what Open took.
func (a *App) Close() error {
	var failures []error
	for _, release := range slices.Backward(a.closers) {
		failures = append(failures, release())
	}
	return errors.Join(failures...)
}

// NewLog returns the log that the settings ask for.
func NewLog(cfg config.Log, to io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: cfg.Level}
	if cfg.JSON {
		return slog.New(slog.NewJSONHandler(to, options))
	}
	return slog.New(slog.NewTextHandler(to, options))
}
