// Package notice queues mail in the transaction that causes it, so that a mail
// goes out if and only if the change that it speaks of was committed.
package notice

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/brand"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
)

const jobKind = "mail"

// Mailer queues mail and delivers it in the background.
type Mailer struct {
	jobs   *outbox.Outbox
	sender *mail.Sender
	gate   *gate // nil when mail goes to files
}

// NewMailer registers mail delivery with the outbox.
func NewMailer(jobs *outbox.Outbox, sender *mail.Sender, limiter *ratelimit.Limiter) *Mailer {
	mailer, workers := &Mailer{jobs: jobs, sender: sender}, 1
	if connections, perMinute, overSMTP := sender.Limits(); overSMTP {
		mailer.gate, workers = newGate(connections, perMinute, limiter), connections
	}
	for _, queue := range queues {
		jobs.HandleUntimed(jobKind, queue, workers, mailer.deliver)
	}
	return mailer
}

// Send queues a message for an account, in its Language and with its tenant's brand. Unless the message
// names another address, it goes to the account's.
func (m *Mailer) Send(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, message mail.Message) error {
	message.To, message.Lang = cmp.Or(message.To, account.Email), Language(ctx, account, message.Kind)
	tenant, err := account.Edges.OrganizacionOrErr()
	if err != nil || tenant.Codigo == "" { // a session's account comes with only part of its tenant
		if tenant, err = tx.Organizacion.Get(ctx, account.OrganizacionID); err != nil {
			return fmt.Errorf("read the tenant's brand: %w", err)
		}
	}
	message.Brand = brand.Of(tenant)
	payload, err := json.Marshal(message)
	if err != nil {
		return err
	}
	in := laneOf(message)
	if m.gate == nil {
		in = ordinary // files are written in the order they were queued, so that "the last mail" is the last
	}
	return m.jobs.Enqueue(ctx, tx, outbox.Job{
		Kind: jobKind, Queue: queues[in], Subject: account.ID, Label: string(message.Kind), Payload: payload,
	})
}

func (m *Mailer) deliver(ctx context.Context, delivery outbox.Delivery) error {
	var message mail.Message
	if err := json.Unmarshal(delivery.Payload, &message); err != nil {
		return outbox.Permanent(fmt.Errorf("decode the queued mail: %w", err))
	}
	if m.gate != nil {
		if err := m.gate.enter(ctx, laneOf(message), delivery.Stopping); err != nil {
			return err
		}
		defer m.gate.leave()
	}
	err := m.sender.Send(ctx, delivery.ID, message)
	if mail.IsPermanent(err) {
		return outbox.Permanent(err)
	}
	return err
}
