package webhook

import (
	"context"
	"time"

	"github.com/portero-auth/portero/internal/platform/outbox"
)

// State is how a subscriber is doing.
type State string

// The states of a subscriber.
const (
	Active   State = "active"
	Failing  State = "failing"  // some of its events are being retried
	Paused   State = "paused"   // it asked for time
	Disabled State = "disabled" // it answered 410
)

// Status describes a subscriber, with no credential.
type Status struct {
	// ID is the name of its queue.
	ID   string `json:"id"`
	Host string `json:"host"`
	// Events is empty for all of them.
	Events      []string  `json:"events"`
	State       State     `json:"state"`
	PausedUntil time.Time `json:"paused_until,omitzero"`
	// Rotating says that it gets signatures by two secrets.
	Rotating  bool   `json:"rotating"`
	Waiting   int    `json:"waiting"`
	Failed    int    `json:"failed"`
	LastError string `json:"last_error,omitempty"`
}

// Subscribers describes each subscriber, in the order of the settings.
func (p *Publisher) Subscribers(ctx context.Context) ([]Status, error) {
	counts, err := p.jobs.Counts(ctx)
	if err != nil {
		return nil, err
	}
	all := make([]Status, len(p.subscribers))
	for i, each := range p.subscribers {
		if all[i], err = p.describe(ctx, each, counts); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (p *Publisher) describe(ctx context.Context, s *subscriber, counts []outbox.Count) (Status, error) {
	status := Status{ID: s.queue, Host: s.host, Events: append([]string{}, s.events...), State: Active, Rotating: len(s.signers) > 1}
	for _, count := range counts {
		switch {
		case count.Queue != s.queue || count.Jobs == 0:
		case count.State == outbox.Failed:
			status.Failed = count.Jobs
		case count.State == outbox.Retrying:
			status.State = Failing
			fallthrough
		default:
			status.Waiting += count.Jobs
		}
	}
	hold, err := p.jobs.HoldOn(ctx, s.queue)
	switch {
	case err != nil:
		return status, err
	case hold.Closed():
		status.State, status.LastError = Disabled, hold.Reason
	case hold.Active():
		status.State, status.LastError, status.PausedUntil = Paused, hold.Reason, hold.Until
	case status.State == Failing || status.Failed > 0:
		troubled, err := p.jobs.List(ctx, outbox.Filter{Queue: s.queue, States: []outbox.State{outbox.Retrying, outbox.Failed}, Limit: 1})
		if err != nil || len(troubled) == 0 {
			return status, err
		}
		status.LastError = troubled[0].LastError
	}
	return status, nil
}
