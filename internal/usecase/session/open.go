package session

import (
	"context"
	"fmt"
	"strings"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/device"
)

// Open starts a session for an account held by person.Lock, which is what keeps
// parallel logins within the cap. Only signin calls it: that is where identity is proved.
func (s *Service) Open(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, progress challenge.Progress,
) (Grant, error) {
	rules, err := s.Rules.For(account)
	if err != nil {
		return Grant{}, err
	}
	if err := s.makeRoom(ctx, tx, by, account, rules); err != nil {
		return Grant{}, err
	}
	now, from := s.Clock.Now(), progress.Device.Complete(by.UserAgent)
	grant, refreshHash := newGrant(account, progress.Methods, rules, now)
	row, err := tx.SesionUsuario.Create().
		SetCuentaUsuarioID(account.ID).
		SetRefreshTokenHash(refreshHash).
		SetAmr(strings.Join(progress.Methods, " ")).
		SetDispositivo(from.Name).
		SetClientType(sesionusuario.ClientType(from.Type)).
		SetNillableDeviceID(text.OrNil(from.ID)).
		SetNillableUserAgent(text.OrNil(text.Clean(by.UserAgent, device.MaxUserAgent))).
		SetNillableIPAddress(text.OrNil(by.Address())).
		SetNillableUbicacion(text.OrNil(s.Geo.Locate(by.IP))).
		SetFechaCreacion(now).
		SetFechaExpiracion(grant.sessionEnd).
		SetAccesoHasta(grant.claims.ExpiresAt).
		Save(ctx)
	if err != nil {
		return Grant{}, fmt.Errorf("store the session: %w", err)
	}
	grant.claims.Session = row.ID
	return grant, nil
}

// makeRoom ends the oldest sessions of an account at its cap, or refuses if that is the policy.
func (s *Service) makeRoom(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, rules config.Policy) error {
	open, err := tx.SesionUsuario.Query().Where(sesionusuario.CuentaUsuarioID(account.ID), live(s.Clock.Now())).
		Order(ent.Asc(sesionusuario.FieldFechaCreacion, sesionusuario.FieldID)).IDs(ctx)
	if err != nil {
		return fmt.Errorf("count sessions: %w", err)
	}
	excess := len(open) + 1 - rules.MaxSessions
	if excess <= 0 {
		return nil
	}
	if rules.RejectExtraLogins {
		return fault.New(fault.MaxSessionsReached)
	}
	for _, id := range open[:excess] {
		if _, err := s.endOne(ctx, tx, by, account, id, audit.SessionRevocation, ReasonCap); err != nil {
			return err
		}
	}
	return nil
}
