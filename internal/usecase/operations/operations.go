// Package operations holds what operators do to keys and jobs, and the periodic
// work that keeps the tables small.
package operations

import (
	"context"
	"time"

	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/usecase/revocation"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Service holds the use cases of operating an installation. They are for operators and superadmins.
type Service struct {
	DB       *database.DB
	Clock    clock.Clock
	Audit    *audit.Log
	Jobs     *outbox.Outbox
	Events   *webhook.Publisher
	Keyring  *token.Keyring
	Sessions *session.Service
	Limiter  *ratelimit.Limiter
	Feed     *revocation.Feed

	// ArchiveDir takes the months of the log that ended more than LogRetained ago.
	ArchiveDir  string
	LogRetained time.Duration
	// AddressesKept is how long a row says where someone came from. 0 is as long as the row.
	AddressesKept time.Duration
	// Sealed is everything that AUTH_SECRET_KEY encrypts.
	Sealed []Sealed
}

func (s *Service) authorize(ctx context.Context, by actor.Actor) error {
	_, err := s.Audit.Authorize(ctx, by, audit.Act{Needs: access.Superadmin, Object: "operations"})
	return err
}

// record audits work that was done in transactions of its own, if it changed anything.
// Work that was interrupted is recorded as far as it went.
func (s *Service) record(ctx context.Context, by actor.Actor, action, object string, count int) error {
	if count == 0 {
		return nil
	}
	entry := audit.Entry{Type: audit.ConfigurationChange, Meta: audit.Metadata{Action: action, Object: object, Count: count}}
	return s.Audit.RecordAlone(context.WithoutCancel(ctx), by, entry)
}
