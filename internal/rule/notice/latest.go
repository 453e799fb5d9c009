package notice

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/platform/outbox"
)

// Latest lists what the queue still knows of an account's newest mail. Each label is a mail.Kind.
func (m *Mailer) Latest(ctx context.Context, account uuid.UUID, limit int) ([]outbox.Info, error) {
	return m.jobs.List(ctx, outbox.Filter{Kind: jobKind, Subject: account, Limit: limit})
}
