package session

import (
	"cmp"
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/ent/tokengastado"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
)

// Logout ends the session of a refresh token, or with none the caller's own.
// A token that was rotated away still names its session: whoever holds it wants out.
func (s *Service) Logout(ctx context.Context, by actor.Actor, refreshToken string) error {
	accountID, sessionID := by.Account, by.Session
	if refreshToken != "" {
		row, err := s.NamedBy(ctx, refreshToken)
		if ent.IsNotFound(err) || err == nil && row.AplicacionID != nil {
			return s.Audit.RefuseAlone(ctx, by, audit.Entry{Type: audit.Logout, Cause: unknownToken}, fault.New(fault.SessionInvalid))
		}
		if err != nil {
			return fmt.Errorf("find the session: %w", err)
		}
		accountID, sessionID = row.CuentaUsuarioID, row.ID
	} else if !by.SignedIn() {
		return fault.New(fault.Unauthenticated)
	}
	by.Account = accountID
	return person.Change(ctx, s.DB, accountID, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if ended, err := s.EndOne(ctx, tx, by, account, sessionID, audit.Logout, ReasonLogout); err != nil || ended {
			return err
		}
		entry := audit.Entry{Type: audit.Logout, Account: account, Meta: audit.Metadata{Session: sessionID}}
		return s.Audit.Refuse(ctx, tx, by, entry, fault.New(fault.SessionInvalid))
	})
}

// NamedBy returns the session, live or not, that has or once had a refresh token.
func (s *Service) NamedBy(ctx context.Context, refreshToken string) (*ent.SesionUsuario, error) {
	hash := token.Hash(refreshToken)
	row, err := s.DB.SesionUsuario.Query().Where(sesionusuario.RefreshTokenHash(hash)).Only(ctx)
	if ent.IsNotFound(err) {
		return s.DB.TokenGastado.Query().Where(tokengastado.ID(hash)).QuerySesion().Only(ctx)
	}
	return row, err
}

// Revoke ends one of the caller's own sessions. Anyone else's does not exist for them.
func (s *Service) Revoke(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	if id != by.Session {
		if err := s.mayEndOthers(ctx, by); err != nil {
			return err
		}
	}
	return person.Change(ctx, s.DB, by.Account, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		ended, err := s.EndOne(ctx, tx, by, account, id, audit.SessionRevocation, ReasonOwner)
		if err == nil && !ended {
			err = fault.Say(fault.NotFound, i18n.T("Sesión no encontrada", "Session not found"))
		}
		return err
	})
}

// RevokeOwn ends all the caller's sessions, the current one too, and returns how many.
func (s *Service) RevokeOwn(ctx context.Context, by actor.Actor) (count int, err error) {
	if err := s.mayEndOthers(ctx, by); err != nil {
		return 0, err
	}
	err = person.Change(ctx, s.DB, by.Account, func(tx *database.Tx, account *ent.CuentaUsuario) (err error) {
		count, err = s.revokeAll(ctx, tx, by, account, ReasonOwnerAll)
		return err
	})
	return count, err
}

// RevokeAccount ends all of an account's sessions on behalf of staff, and returns how many.
func (s *Service) RevokeAccount(ctx context.Context, by actor.Actor, id uuid.UUID, reason string) (count int, err error) {
	if reason, err = staffReason(reason); err != nil {
		return 0, err
	}
	err = s.Audit.AdministerAccount(ctx, by, access.EndSessions, id, func(tx *database.Tx, account *ent.CuentaUsuario) (err error) {
		count, err = s.revokeAll(ctx, tx, by, account, reason)
		return err
	})
	return count, err
}

func (s *Service) revokeAll(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, reason string) (int, error) {
	if count, err := s.EndAll(ctx, tx, by, account, reason, uuid.Nil); err != nil || count > 0 {
		return count, err
	}
	// It was asked for, so it is recorded even though it found nothing to end.
	return 0, s.Audit.Record(ctx, tx, by, massRevocation(account, reason, 0))
}

func staffReason(reason string) (string, error) {
	var problems fault.Fields
	reason = text.Optional(&problems, "reason", reason, maxReason)
	return cmp.Or(reason, ReasonStaff), problems.Err()
}
