package lockout

import (
	"cmp"
	"context"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
)

// Terms say why an account is locked and for how long.
type Terms struct {
	Why   cuentausuario.MotivoBloqueo
	Until time.Time
	// Note is an administrator's own words.
	Note string
}

// Lock locks an account held by person.Lock. It ends no session: if failed
// attempts did, a stranger could sign anyone out.
func (j *Judge) Lock(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, terms Terms) error {
	now := j.Clock.Now()
	account.BloqueadoHasta, account.FechaBloqueo, account.MotivoBloqueo = &terms.Until, &now, terms.Why
	if err := person.SaveState(ctx, tx, account, now); err != nil {
		return err
	}
	meta := audit.Metadata{LockedUntil: terms.Until, Reason: cmp.Or(terms.Note, string(terms.Why))}
	if err := j.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.Lock, Account: account, Meta: meta}); err != nil {
		return err
	}
	if err := j.Events.Publish(ctx, tx, account.ID, webhook.AccountLocked{AccountID: account.ID, Until: terms.Until}); err != nil {
		return err
	}
	if person.Disabled(account) {
		return nil
	}
	message := mail.Message{Kind: mail.Locked}
	if terms.Why == cuentausuario.MotivoBloqueoINTENTOS {
		message.Until = terms.Until
	}
	return j.Mailer.Send(ctx, tx, account, message)
}

// Lift ends the lock of an account held by person.Lock and gives it a fresh set
// of attempts. The ladder stays where it is until a login succeeds.
func (j *Judge) Lift(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, reason string) error {
	account.CodigosFallidos = 0
	return j.lift(ctx, tx, by, account, reason)
}

// LiftOnReset is Lift for someone who has only proved the mailbox. That says nothing of the
// second factor, so its wrong codes stay counted, and a lock that they alone caused stays too.
// A permanent lock and an administrator's block are not the owner's to lift.
func (j *Judge) LiftOnReset(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, reason string) error {
	switch {
	case account.MotivoBloqueo != cuentausuario.MotivoBloqueoINTENTOS:
		return nil
	case !person.Locked(account, j.Clock.Now()):
		return j.Lift(ctx, tx, by, account, reason)
	}
	rules, err := j.Rules.For(account)
	if err != nil || int(WrongCodes(account)) >= rules.MaxLoginAttempts {
		return err
	}
	return j.lift(ctx, tx, by, account, reason)
}

// WrongCodes is the part of an account's failed attempts that no new password clears.
func WrongCodes(account *ent.CuentaUsuario) int32 {
	if !account.MfaActivo {
		return 0
	}
	return min(account.CodigosFallidos, account.IntentosFallidos)
}

func (j *Judge) lift(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, reason string) error {
	wasLocked := account.BloqueadoHasta != nil
	account.BloqueadoHasta, account.FechaBloqueo, account.MotivoBloqueo, account.IntentosFallidos = nil, nil, "", WrongCodes(account)
	if err := person.SaveState(ctx, tx, account, j.Clock.Now()); err != nil {
		return err
	}
	entry := audit.Entry{Type: audit.Unlock, Account: account, Meta: audit.Metadata{Reason: reason}}
	if err := j.Audit.Record(ctx, tx, by, entry); err != nil || !wasLocked {
		return err
	}
	return j.Events.Publish(ctx, tx, account.ID, webhook.AccountUnlocked{AccountID: account.ID, AdminID: by.Account})
}
