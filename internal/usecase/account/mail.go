package account

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
)

const latestMail = 10

// Fate is what has become of a mail.
type Fate string

// The fates. An accepted mail may still be lost beyond the mail server, which tells Portero nothing.
const (
	MailQueued    Fate = "queued"
	MailAccepted  Fate = "accepted"
	MailDelayed   Fate = "delayed"
	MailRefused   Fate = "refused"
	MailAbandoned Fate = "abandoned"
)

// SentMail is a message about an account, without its content.
type SentMail struct {
	Kind mail.Kind
	At   time.Time
	Fate Fate
	// Error may name the installation's servers, so only a superadmin gets it.
	Error string
}

// ToOwnAddress is false of the mail of a change of email that goes to the other address.
func (m SentMail) ToOwnAddress() bool {
	return m.Kind != mail.EmailChanged && m.Kind != mail.ConfirmEmail && m.Kind != mail.RevertEmail
}

// LatestMail lists an account's mail, newest first, for staff who may read the account.
func (s *Service) LatestMail(ctx context.Context, by actor.Actor, id uuid.UUID) ([]SentMail, error) {
	now := s.Clock.Now()
	authority, err := access.Require(ctx, s.DB.Client, by, access.ReadAccounts, now)
	if err != nil {
		return nil, err
	}
	if _, err := authority.Target(ctx, s.DB.Client, id, now); err != nil {
		return nil, err
	}
	jobs, err := s.Mailer.Latest(ctx, id, latestMail)
	sent := make([]SentMail, len(jobs))
	for i, job := range jobs {
		sent[i] = SentMail{Kind: mail.Kind(job.Label), At: job.CreatedAt, Fate: fateOf(job)}
		if authority.Super() && job.State != outbox.Done {
			sent[i].Error = job.LastError
		}
	}
	return sent, err
}

func fateOf(job outbox.Info) Fate {
	switch {
	case job.State == outbox.Done:
		return MailAccepted
	case job.Permanent:
		return MailRefused
	case job.State == outbox.Failed:
		return MailAbandoned
	case job.LastError != "":
		return MailDelayed
	}
	return MailQueued
}
