package passkey

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/portero-auth/portero/ent"
	stored "github.com/portero-auth/portero/ent/passkey"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// resetCountsFor is how long a password reset stands in for a passkey, which may be lost or a thief's.
const resetCountsFor = 24 * time.Hour

var useOne = i18n.T(
	"Para esto debe entrar con su llave de acceso. Si la perdió, use antes la opción de contraseña olvidada",
	"For this you must sign in with your passkey. If you have lost it, use the forgotten password option first")

// MayChange refuses a caller who must sign in again to add, rename or remove a passkey.
func (s *Service) MayChange(ctx context.Context, by actor.Actor) error {
	_, err := s.owner(ctx, by)
	return err
}

// owner is MayChange, and returns the caller's account.
func (s *Service) owner(ctx context.Context, by actor.Actor) (*ent.CuentaUsuario, error) {
	account, err := person.Get(ctx, s.DB.Client, by.Account)
	if err != nil {
		return nil, err
	}
	row, err := s.Sessions.RequireOwner(ctx, by, account)
	if err != nil {
		return nil, err
	}
	return account, s.requireUsedIn(ctx, row, account)
}

// RequireUsed guards a change to the factors of an account that has a passkey: the caller must have signed in with
// one of them. Otherwise whoever had the password could add their own, and so meet an app's demand for a second factor.
func (s *Service) RequireUsed(ctx context.Context, by actor.Actor, account *ent.CuentaUsuario) error {
	row, err := s.DB.SesionUsuario.Get(ctx, by.Session)
	if err != nil {
		return cmp.Or[error](ent.MaskNotFound(err), fault.New(fault.SessionInvalid))
	}
	return s.requireUsedIn(ctx, row, account)
}

func (s *Service) requireUsedIn(ctx context.Context, row *ent.SesionUsuario, account *ent.CuentaUsuario) error {
	if methods := strings.Fields(row.Amr); usedOne(methods) || slices.Contains(methods, session.MethodSecondFactor) {
		return nil
	}
	// Whoever has just added their first passkey had none to sign in with.
	older := stored.Or(stored.FechaCreacionLT(row.FechaCreacion), stored.FechaCreacionLT(s.Clock.Now().Add(-session.FreshFor)))
	if had, err := s.working(s.DB.Client, account.ID).Where(older).Exist(ctx); !had {
		return err
	}
	if proved, err := s.provedMailbox(ctx, account); proved || err != nil {
		return err
	}
	return session.Stale(useOne)
}

// provedMailbox reports whether the owner has just reset their password, and has yet to review what still has access.
// A password is enough to change the email, so a new mailbox proves nothing while the old one can undo that.
func (s *Service) provedMailbox(ctx context.Context, account *ent.CuentaUsuario) (bool, error) {
	now := s.Clock.Now()
	if reset := account.RevisionPendiente; reset == nil || now.Sub(*reset) >= resetCountsFor {
		return false, nil
	}
	moved, err := s.DB.TokenRecuperacion.Query().Where(
		tokenrecuperacion.CuentaUsuarioID(account.ID), tokenrecuperacion.TipoTokenEQ(link.EmailRevert),
		tokenrecuperacion.EstadoEQ(tokenrecuperacion.EstadoPENDIENTE), tokenrecuperacion.FechaExpiracionGT(now),
	).Exist(ctx)
	return err == nil && !moved, err
}
