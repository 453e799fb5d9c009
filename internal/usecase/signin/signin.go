// Package signin turns proof of identity into a session.
//
// A password, a second factor and single sign-on each check their own proof, and then
// all end in Finish, the only function that opens a session. It may answer that one
// more step is needed, with a challenge token that leads back to it:
//
//	password or SSO → second factor, or enrolling one → new password → session
package signin

import (
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Service holds the use cases of signing in.
type Service struct {
	DB       *database.DB
	Clock    clock.Clock
	Rules    policy.Rules
	Hasher   *password.Hasher
	Limiter  *ratelimit.Limiter
	Limits   config.Limits
	Judge    *lockout.Judge
	Sessions *session.Service
	Audit    *audit.Log
	Events   *webhook.Publisher
}

// Throttle counts an attempt to sign in against the limit of the caller's address.
func (s *Service) Throttle(ctx context.Context, by actor.Actor) error {
	exempt := func(network netip.Prefix) bool { return network.Contains(by.IP) }
	if !by.IP.IsValid() || slices.ContainsFunc(s.Limits.Exempt, exempt) {
		return nil
	}
	rule := ratelimit.Rule{Name: "login", Max: s.Limits.LoginPerMinute, Window: time.Minute}
	verdict, err := s.Limiter.Take(ctx, rule, ratelimit.AddressKey(by.IP))
	if err != nil {
		return err
	}
	// Once a window: a flood that filled the log would be an attack of its own.
	if verdict.FirstRefusal {
		entry := audit.Entry{Type: audit.AddressBlock}.Failed(fault.RateLimitExceeded, "Límite de intentos por IP")
		if err := s.Audit.RecordAlone(ctx, by, entry); err != nil {
			return err
		}
	}
	return verdict.Err()
}
