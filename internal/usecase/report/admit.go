package report

import (
	"context"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/person"
)

// Visit is a look at administrative data, as the audit log keeps it. It must hold
// ids and no search text: erasing the person who was searched for would not find it.
type Visit struct {
	// Action says what was asked, such as a route, and Object of whom.
	Action, Object string
}

// AdmitSuperadmin lets a request into the superadmin API, and records it either way.
// Refused callers count against the limit too, and a flood past it leaves one row.
func (s *Service) AdmitSuperadmin(ctx context.Context, by actor.Actor, visit Visit) error {
	if err := s.Throttle.Take(ctx, by, limit.Superadmin); err != nil {
		return err
	}
	rule := ratelimit.Rule{Name: "superadmin", Max: s.RequestsPerMinute, Window: time.Minute}
	verdict, err := s.Throttle.Limiter.Take(ctx, rule, by.ID().String())
	if err != nil {
		return err
	}
	refusal := verdict.Err()
	if verdict.Allowed {
		refusal = access.RequireSuper(ctx, s.DB.Client, by, s.Clock.Now())
	} else if !verdict.FirstRefusal {
		return refusal
	}
	if err := s.recordVisit(ctx, by, visit, refusal); err != nil {
		return err
	}
	return refusal
}

// RecordVisit writes an admin_access row under the caller's account. outcome is nil, or why they were refused.
func (s *Service) RecordVisit(ctx context.Context, by actor.Actor, visit Visit, outcome error) error {
	if err := s.Throttle.Take(ctx, by, limit.Staff); err != nil {
		return err
	}
	return s.recordVisit(ctx, by, visit, outcome)
}

func (s *Service) recordVisit(ctx context.Context, by actor.Actor, visit Visit, outcome error) (err error) {
	entry := audit.Entry{Type: audit.AdministrativeAccess, Meta: audit.Metadata{Action: visit.Action, Object: visit.Object}}
	if refusal, refused := fault.As(outcome); refused {
		entry = entry.Failed(refusal.Code, refusal.Message.ES)
	} else if outcome != nil {
		return outcome
	}
	if by.SignedIn() {
		if entry.Account, err = person.Get(ctx, s.DB.Client, by.Account); err != nil {
			return err
		}
	}
	return s.Audit.RecordAlone(ctx, by, entry)
}
