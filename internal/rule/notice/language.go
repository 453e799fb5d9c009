package notice

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/mail"
)

// Reader is someone who is using the pages.
type Reader struct {
	// Lang is empty unless they have chosen one.
	Lang i18n.Lang
	// Account is set if they are signed in.
	Account uuid.UUID
}

type readerKey struct{}

// WithReader has the mail that answers a person's request be in the language that they have chosen.
func WithReader(ctx context.Context, reader Reader) context.Context {
	if reader.Lang == "" {
		return ctx
	}
	return context.WithValue(ctx, readerKey{}, reader)
}

// Language is that of a mail to an account: the reader's choice, or else the account's own.
// The reader has no say in mail to someone else, nor in a warning that may be about the reader.
func Language(ctx context.Context, account *ent.CuentaUsuario, kind mail.Kind) i18n.Lang {
	switch kind {
	case mail.Locked, mail.NewDevice, mail.TokenTheft, mail.EmailChanged, mail.RevertEmail:
	default:
		if reader, chose := ctx.Value(readerKey{}).(Reader); chose && (reader.Account == uuid.Nil || reader.Account == account.ID) {
			return reader.Lang
		}
	}
	return i18n.Lang(account.Idioma)
}
