package session

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/ent/tokengastado"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/rule/person"
)

// raceWindow is how long after a rotation the old token is taken for a second tab, not a thief.
const raceWindow = 10 * time.Second

const unknownToken = "Token desconocido" //nolint:gosec // a cause for the log

// reuse answers a refresh token that is no session's current one. If it was spent,
// it is one of three things: a retry of a request whose answer was lost, a tab that
// lost a race, or a copy in a thief's hands.
func (s *Service) reuse(ctx context.Context, tx *database.Tx, by actor.Actor, in presented) (Grant, error) {
	spent, err := tx.TokenGastado.Query().Where(tokengastado.ID(in.hash), tokengastado.HasSesionWith(ofApp(in.app.ID)), tx.ForUpdate()).Only(ctx)
	if ent.IsNotFound(err) {
		return Grant{}, s.Audit.Refuse(ctx, tx, by, audit.Entry{Type: audit.Refresh, Cause: unknownToken}, fault.New(fault.SessionInvalid))
	}
	if err != nil {
		return Grant{}, fmt.Errorf("look for a spent token: %w", err)
	}
	row, err := tx.SesionUsuario.Query().Where(sesionusuario.ID(spent.SesionUsuarioID), tx.ForUpdate()).Only(ctx)
	if err != nil {
		return Grant{}, fmt.Errorf("find the spent token's session: %w", err)
	}
	account, err := person.Get(ctx, tx.Client, row.CuentaUsuarioID)
	if err != nil {
		return Grant{}, err
	}
	entry := refreshEntry(account, row)
	if err := s.checkLive(ctx, tx, by, entry, row); err != nil {
		return Grant{}, err
	}

	switch {
	case in.retryHash != "" && in.retryHash == spent.IdempotenciaHash && spent.SucesorHash == row.RefreshTokenHash:
		// The lost token is spent in its turn, and this one stays good for another retry.
		in.retryHash = ""
		grant, newHash, err := s.rotate(ctx, tx, by, account, row, in)
		if err != nil {
			return Grant{}, err
		}
		return grant, tx.TokenGastado.Update().Where(tokengastado.ID(in.hash)).SetSucesorHash(newHash).Exec(ctx)
	case s.Clock.Now().Sub(spent.FechaRotacion) <= raceWindow:
		return Grant{}, s.Audit.Refuse(ctx, tx, by, entry, fault.New(fault.RefreshTokenRotated))
	}
	return Grant{}, s.theft(ctx, tx, by, entry, row)
}

// theft ends the session: there is no telling which of the token's two holders is its owner.
func (s *Service) theft(ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry, row *ent.SesionUsuario) error {
	account := attempt.Account
	if _, err := s.EndOne(ctx, tx, by, account, row.ID, audit.SessionRevocation, ReasonTheft); err != nil {
		return err
	}
	rules, err := s.Rules.For(account)
	if err == nil && rules.TheftEndsAll {
		_, err = s.EndAll(ctx, tx, by, account, ReasonTheft, uuid.Nil)
	}
	if err != nil {
		return err
	}
	alarm := attempt.Failed(fault.SessionInvalid, ReasonTheft)
	alarm.Type = audit.SuspiciousActivity
	if err := s.Audit.Record(ctx, tx, by, alarm); err != nil {
		return err
	}
	name := device.Display(row.Dispositivo, row.UserAgent, i18n.Lang(account.Idioma))
	if err := s.Mailer.Send(ctx, tx, account, mail.Message{Kind: mail.TokenTheft, Detail: name}); err != nil {
		return err
	}
	attempt.Cause = ReasonTheft
	return s.Audit.Refuse(ctx, tx, by, attempt, fault.New(fault.SessionInvalid))
}
