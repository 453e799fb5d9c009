// Package notice queues mail in the transaction that causes it, so that a mail
// goes out if and only if the change that it speaks of was committed.
package notice

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/outbox"
)

const jobKind = "mail"

// Mailer queues mail and delivers it in the background.
type Mailer struct {
	jobs   *outbox.Outbox
	sender *mail.Sender
}

// NewMailer registers mail delivery with the outbox.
func NewMailer(jobs *outbox.Outbox, sender *mail.Sender, overSMTP bool) *Mailer {
	mailer := &Mailer{jobs: jobs, sender: sender}
	workers := 4
	if !overSMTP {
		workers = 1 // files are written in the order they were queued, so that "the last mail" is the last
	}
	jobs.Handle(jobKind, jobKind, workers, mailer.deliver)
	return mailer
}

// Send queues a message for an account, in its language. Unless the message
// names another address, it goes to the account's.
func (m *Mailer) Send(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, message mail.Message) error {
	message.To, message.Lang = cmp.Or(message.To, account.Email), i18n.Lang(account.Idioma)
	payload, err := json.Marshal(message)
	if err != nil {
		return err
	}
	return m.jobs.Enqueue(ctx, tx, outbox.Job{
		Kind: jobKind, Queue: jobKind, Subject: account.ID, Label: string(message.Kind), Payload: payload,
	})
}

func (m *Mailer) deliver(ctx context.Context, delivery outbox.Delivery) error {
	var message mail.Message
	if err := json.Unmarshal(delivery.Payload, &message); err != nil {
		return outbox.Permanent(fmt.Errorf("decode the queued mail: %w", err))
	}
	err := m.sender.Send(ctx, delivery.ID, message)
	if mail.IsPermanent(err) {
		return outbox.Permanent(err)
	}
	return err
}
