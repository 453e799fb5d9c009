// Package privacy exports and erases a person's data, at their own request or
// at that of staff. Erasure keeps the audit log's rows, and nobody's name in them.
package privacy

import (
	"context"
	"log/slog"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Service holds the use cases of privacy.
type Service struct {
	DB       *database.DB
	Clock    clock.Clock
	Log      *slog.Logger
	Sessions *session.Service
	Throttle *limit.Throttle
	Audit    *audit.Log
	Events   *webhook.Publisher
	Jobs     *outbox.Outbox

	// UnverifiedKept is how long a registration waits for its email to be verified. 0 is for ever.
	UnverifiedKept time.Duration
	// BeforeErase removes what other use cases hold of a person and no cascade reaches.
	// Each runs in the erasure's transaction, while the account and its log are still whole.
	BeforeErase []func(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario) error
}
