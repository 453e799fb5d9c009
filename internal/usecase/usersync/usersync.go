// Package usersync keeps accounts in step between a central installation and its shops.
//
// Triggers queue the accounts that may have changed. Capture compares each with its replica,
// a copy that gives every field a version, and raises the versions of those that differ.
// The shop then dials the centre, and the two exchange whole replicas. Merging a replica is
// idempotent and does not depend on order, so any exchange can be cut short or repeated.
//
// The side that applies a change writes its log row, and offers that row to the other side
// as a receipt until it is confirmed.
package usersync

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/usecase/account"
)

// batchSize is the most accounts that one transaction applies. Sign-ins on SQLite wait for it.
const batchSize = 50

// Service holds the use cases of both ends of a link.
type Service struct {
	DB       *database.DB
	Clock    clock.Clock
	Log      *slog.Logger
	Accounts *account.Service
	Audit    *audit.Log

	// Settings make this installation a shop, and HTTP reaches its centre.
	Settings config.Sync
	HTTP     *http.Client
	// Retained is how long log rows are kept.
	Retained time.Duration

	// Erase and Scrub are erasure's two steps: in the transaction, and after it.
	Erase func(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario) error
	Scrub func(ctx context.Context)
}
