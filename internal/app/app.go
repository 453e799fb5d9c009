// Package app is the only place that wires Portero's parts together, a file for each layer.
package app

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/geo"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/backchannel"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase"
)

// App is one process's view of an installation.
type App struct {
	usecase.Set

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
	postman *mail.Sender

	mailer   *notice.Mailer
	rules    policy.Rules
	links    *link.Sender
	throttle *limit.Throttle
	logouts  *backchannel.Notifier
	judge    *lockout.Judge

	precedence *limit.Precedence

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
		a.prepareSchema, a.wirePlatform, a.wireRules, a.wireUseCases, a.wireMetrics,
	} {
		if err := step(ctx); err != nil {
			return nil, errors.Join(err, a.Close())
		}
	}
	return a, nil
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
