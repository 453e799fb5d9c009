package usersync

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// write brings an account up to next through the use cases, so that audit rows, events and mail follow.
func (l *ledger) write(ctx context.Context, by actor.Actor, e *entry, next Replica, profile person.Profile) (err error) {
	if e.account == nil {
		lang := i18n.Spanish
		if next.Lang == i18n.English.Code() {
			lang = i18n.English
		}
		e.account, err = l.Accounts.Create(ctx, l.tx, by, person.New{
			ID: next.ID, Profile: profile, Tenant: l.tenant, Employee: next.Employee,
			PasswordHash: password.None, Verified: next.Verified, Unproved: true, Lang: lang,
		})
	} else if err = l.Accounts.FollowProfile(ctx, l.tx, by, e.account, profile); err == nil && next.active() && next.deactivatedSince(e.replica) {
		// It was undone before it got here, but the sessions from before it must not outlive it.
		_, err = l.Accounts.Sessions.EndAll(ctx, l.tx, by, e.account, session.ReasonDeactivated, uuid.Nil)
	}
	if err == nil && e.replica.known() {
		// Even where the new value is what was withheld, or the answer would confirm a guess at it.
		edited, _ := difference(e.replica, next)
		err = person.Overwritten(ctx, l.tx, e.account, edited)
	}
	if err != nil {
		return err
	}
	return l.setState(ctx, by, e.account, next)
}

func (l *ledger) setState(ctx context.Context, by actor.Actor, account *ent.CuentaUsuario, next Replica) error {
	if account.EsEliminado != next.deleted() {
		account.EsEliminado = next.deleted()
		entry := audit.Entry{Type: audit.Restoration, Account: account}
		if next.deleted() {
			entry.Type = audit.Deletion
			if err := l.Accounts.SetActive(ctx, l.tx, by, account, false); err != nil {
				return err
			}
		}
		if err := person.SaveState(ctx, l.tx, account, l.Clock.Now()); err != nil {
			return err
		}
		if err := l.Audit.Record(ctx, l.tx, by, entry); err != nil {
			return err
		}
	}
	if next.Verified && !account.EmailVerificado {
		if err := l.Accounts.MarkVerifiedElsewhere(ctx, l.tx, by, account); err != nil {
			return err
		}
	}
	return l.Accounts.SetActive(ctx, l.tx, by, account, next.active() && !next.deleted())
}

// adopt stores the merged replica. The account now matches it, so capture finds nothing to send back,
// unless this side stored something else: an email in another spelling, say.
func (l *ledger) adopt(ctx context.Context, from peer, e *entry, next Replica) error {
	err := l.tx.CuentaUsuario.Update().Where(cuentausuario.ID(next.ID)).
		SetSincronizadoDesde(text.Clean(from.name, 200)).SetFechaUltimaSincronizacion(l.Clock.Now()).Exec(ctx)
	if err != nil {
		return err
	}
	stored, err := l.lockAccounts(ctx, next.ID)
	if err != nil {
		return err
	}
	e.account = stored[0]
	// Nothing here was this side's will: a shop's deletion must not go on as the centre's deactivation.
	e.replica = next.observed(e.account, l.origin, false).ordering(next.order())
	if l.atCentre() || !e.replica.same(next) {
		l.offer(e.row)
	}
	return l.save(ctx, e)
}
