package operations

import (
	"context"
	"errors"
	"slices"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
)

// Subscribers lists the webhook subscribers, and how each is doing.
func (s *Service) Subscribers(ctx context.Context, by actor.Actor) ([]webhook.Status, error) {
	if err := s.authorize(ctx, by); err != nil {
		return nil, err
	}
	return s.Events.Subscribers(ctx)
}

// ResumeSubscriber sends a subscriber all that it has missed, even if it is paused or disabled, and returns how many events that is.
func (s *Service) ResumeSubscriber(ctx context.Context, by actor.Actor, id string) (int, error) {
	all, err := s.Subscribers(ctx, by)
	if err != nil {
		return 0, err
	}
	if !slices.ContainsFunc(all, func(each webhook.Status) bool { return each.ID == id }) {
		return 0, fault.Say(fault.NotFound, i18n.T("Ningún suscriptor tiene ese id", "No subscriber has that id"))
	}
	count, err := s.Jobs.Resume(ctx, id)
	entry := audit.Entry{Type: audit.ConfigurationChange, Meta: audit.Metadata{Action: "webhooks.resume", Object: id, Count: count}}
	return count, errors.Join(err, s.Audit.RecordAlone(context.WithoutCancel(ctx), by, entry))
}
