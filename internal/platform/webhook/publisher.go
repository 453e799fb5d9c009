// Package webhook tells other systems what happens to accounts, as Standard
// Webhooks. An event is queued in the transaction that causes it, once for each
// subscriber, and delivered at least once.
package webhook

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/outbox"
)

const (
	jobKind = "webhook"
	// parallelDeliveries is for each subscriber, on each instance.
	parallelDeliveries = 16
)

// Publisher queues events for those who subscribe to them.
type Publisher struct {
	jobs  *outbox.Outbox
	clock clock.Clock
	// queues lists, by event type, the queue of each subscriber.
	queues      map[string][]string
	subscribers []*subscriber
}

// NewPublisher checks the subscribers and registers a handler for each with jobs.
func NewPublisher(subscribers []config.Webhook, jobs *outbox.Outbox, clk clock.Clock) (*Publisher, error) {
	publisher := &Publisher{jobs: jobs, clock: clk, queues: map[string][]string{}}
	known, seen := config.EventTypes, map[string]bool{}
	for i, settings := range subscribers {
		receiver, err := newSubscriber(settings)
		if err != nil {
			return nil, fmt.Errorf("webhook %d: %w", i+1, err)
		}
		if seen[receiver.queue] {
			return nil, fmt.Errorf("webhook %d: its URL is listed twice; give one entry all its events", i+1)
		}
		seen[receiver.queue] = true
		for _, name := range settings.Events {
			if !slices.Contains(known, name) {
				return nil, fmt.Errorf("webhook %d: unknown event %q; the events are %s", i+1, name, strings.Join(known, ", "))
			}
		}
		for _, name := range known {
			if len(settings.Events) == 0 || slices.Contains(settings.Events, name) {
				publisher.queues[name] = append(publisher.queues[name], receiver.queue)
			}
		}
		publisher.subscribers = append(publisher.subscribers, receiver)
		jobs.Handle(jobKind, receiver.queue, parallelDeliveries, receiver.deliver)
	}
	return publisher, nil
}

// Wants reports whether anyone subscribes to events of this type. It lets a
// caller skip work that only the event needs.
func (p *Publisher) Wants(event Event) bool { return len(p.queues[event.Type()]) > 0 }

type envelope struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Data      Event     `json:"data"`
}

// Publish queues events in tx. subject is the account that they concern, whose
// erasure deletes them, or uuid.Nil.
func (p *Publisher) Publish(ctx context.Context, tx *database.Tx, subject uuid.UUID, events ...Event) error {
	var jobs []outbox.Job
	for _, event := range events {
		if !p.Wants(event) {
			continue
		}
		body, err := json.Marshal(envelope{Type: event.Type(), Timestamp: p.clock.Now(), Data: event})
		if err != nil {
			return fmt.Errorf("encode %s: %w", event.Type(), err)
		}
		for _, queue := range p.queues[event.Type()] {
			jobs = append(jobs, outbox.Job{Kind: jobKind, Queue: queue, Subject: subject, Label: event.Type(), Payload: body})
		}
	}
	return p.jobs.Enqueue(ctx, tx, jobs...)
}
