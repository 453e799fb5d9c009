package passkey

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	stored "github.com/portero-auth/portero/ent/passkey"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/person"
)

const reasonRemoved = "Llave de acceso quitada"

func notFound(err error) error {
	if ent.IsNotFound(err) {
		return fault.Say(fault.NotFound, i18n.T("Su cuenta no tiene esa llave de acceso", "Your account has no such passkey"))
	}
	return err
}

// Rename changes what one of the caller's passkeys is called.
func (s *Service) Rename(ctx context.Context, by actor.Actor, id uuid.UUID, name string) (renamed Passkey, err error) {
	var problems fault.Fields
	if name = text.Required(&problems, "nombre", name, maxName); len(problems) > 0 {
		return renamed, problems.Err()
	}
	err = s.change(ctx, by, id, func(tx *database.Tx, account *ent.CuentaUsuario, row *ent.Passkey) error {
		if row, err = tx.Passkey.UpdateOne(row).SetNombre(name).Save(ctx); err != nil {
			return err
		}
		renamed = Describe(row)
		meta := audit.Metadata{Object: id.String(), Device: name, Fields: []string{"passkey.nombre"}}
		return s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.ProfileChange, Account: account, Meta: meta})
	})
	return renamed, err
}

// Remove takes a passkey from the caller's account, and ends their other sessions that a passkey opened.
func (s *Service) Remove(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.change(ctx, by, id, func(tx *database.Tx, account *ent.CuentaUsuario, row *ent.Passkey) error {
		if err := s.keepAFactor(ctx, tx, by, account, row); err != nil {
			return err
		}
		if err := s.remove(ctx, tx, by, account, row); err != nil {
			return err
		}
		return s.Sessions.EndOthersOpenedWith(ctx, tx, by, account, reasonRemoved, MethodSynced, MethodDeviceBound)
	})
}

// change runs do on a passkey of a caller who has just signed in, with their account held.
func (s *Service) change(ctx context.Context, by actor.Actor, id uuid.UUID, do func(*database.Tx, *ent.CuentaUsuario, *ent.Passkey) error) error {
	if err := s.Throttle.Take(ctx, by, limit.OwnChange); err != nil {
		return err
	}
	if err := s.MayChange(ctx, by); err != nil {
		return err
	}
	return person.Change(ctx, s.DB, by.Account, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if err := s.Sessions.RequireLive(ctx, tx, by); err != nil {
			return err
		}
		row, err := owned(tx.Client, account.ID).Where(stored.ID(id)).Only(ctx)
		if err != nil {
			return notFound(err)
		}
		return do(tx, account, row)
	})
}

// keepAFactor refuses to remove the last second factor of someone who must have one.
func (s *Service) keepAFactor(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, row *ent.Passkey) error {
	needed, err := s.SignIn.NeedsSecondFactor(ctx, tx.Client, account)
	if err != nil || !needed || account.MfaActivo {
		return err
	}
	if others, err := s.working(tx.Client, account.ID).Where(stored.IDNEQ(row.ID)).Exist(ctx); err != nil || others {
		return err
	}
	return s.Audit.Refuse(ctx, tx, by, audit.Entry{Type: audit.PasskeyRemoved, Account: account}, fault.Say(fault.Forbidden, i18n.T(
		"Su organización exige un segundo factor. Agregue otro antes de quitar este",
		"Your organisation requires a second factor. Add another before you remove this one")))
}

func (s *Service) remove(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, row *ent.Passkey) error {
	if err := tx.Passkey.DeleteOne(row).Exec(ctx); err != nil {
		return fmt.Errorf("remove the passkey: %w", err)
	}
	return s.announce(ctx, tx, by, account, audit.PasskeyRemoved, mail.PasskeyRemoved, row)
}

// RemoveSince removes the passkeys added since a time to an account held by person.Lock. The caller has authorised it.
func (s *Service) RemoveSince(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, since time.Time) error {
	rows, err := owned(tx.Client, account.ID).Where(stored.FechaCreacionGTE(since)).All(ctx)
	for _, row := range rows {
		if err := s.remove(ctx, tx, by, account, row); err != nil {
			return err
		}
	}
	return err
}

// Offer reports whether to suggest a passkey to someone who has just signed in, which happens once.
// Staff are never asked: they share machines, and the next person at the till would find the passkey there.
func (s *Service) Offer(ctx context.Context, account uuid.UUID) (offer bool, err error) {
	due := cuentausuario.And(cuentausuario.ID(account), cuentausuario.ClienteIDNotNil(), cuentausuario.FechaOfertaPasskeyIsNil())
	if offer, err = s.DB.CuentaUsuario.Query().Where(due).Exist(ctx); !offer || s.Party.Domain == "" {
		return false, err
	}
	err = s.DB.Tx(ctx, func(tx *database.Tx) error {
		marked, err := tx.CuentaUsuario.Update().Where(due).SetFechaOfertaPasskey(s.Clock.Now()).Save(ctx)
		if err != nil {
			return err
		}
		has, err := s.SignIn.HasPasskey(ctx, tx.Client, account)
		offer = marked > 0 && !has
		return err
	})
	return offer && err == nil, err
}
