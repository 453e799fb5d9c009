package session

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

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
	row := &ent.SesionUsuario{
		ID: uuid.Must(uuid.NewV7()), Amr: strings.Join(progress.Methods, " "), Techo: progress.Ceiling, FechaCreacion: s.Clock.Now(),
	}
	s.place(row, by, progress.Device)
	if progress.At.IsZero() {
		row.AutenticacionIncierta = slices.Contains(progress.Methods, MethodProvider)
	} else {
		row.FechaAutenticacion = &progress.At
	}
	if err := s.replace(ctx, tx, by, account, row.ID); err != nil {
		return Grant{}, err
	}
	if err := s.makeRoom(ctx, tx, by, account, rules); err != nil {
		return Grant{}, err
	}
	return store(ctx, tx, account, row, rules)
}

// replace ends the session that the account already has in this browser. Its apps stay signed in, under the new one.
func (s *Service) replace(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, successor uuid.UUID) error {
	if by.Browser == "" {
		return nil
	}
	own := sesionusuario.CuentaUsuarioID(account.ID)
	old, err := tx.SesionUsuario.Query().Where(own, sesionusuario.RefreshTokenHash(by.Browser), Live(s.Clock.Now())).OnlyID(ctx)
	if err != nil {
		return ent.MaskNotFound(err)
	}
	if err := tx.SesionUsuario.Update().Where(own, sesionusuario.SesionPadreID(old)).SetSesionPadreID(successor).Exec(ctx); err != nil {
		return err
	}
	_, err = s.EndOne(ctx, tx, by, account, old, audit.Logout, ReasonReplaced)
	return err
}

// place says where a new session is.
func (s *Service) place(row *ent.SesionUsuario, by actor.Actor, from device.Device) {
	from = from.Complete(by.UserAgent)
	row.Dispositivo, row.ClientType, row.DeviceID = from.Name, sesionusuario.ClientType(from.Type), from.ID
	row.UserAgent, row.IPAddress, row.Ubicacion = text.Clean(by.UserAgent, device.MaxUserAgent), by.Address(), s.Geo.Locate(by.IP)
}

// store writes a new session and returns its first tokens.
func store(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, row *ent.SesionUsuario, rules config.Policy) (Grant, error) {
	if !account.Edges.Organizacion.Geolocalizacion {
		row.Ubicacion = ""
	}
	grant, refreshHash := newGrant(account, row, rules, row.FechaCreacion)
	create := tx.SesionUsuario.Create().
		SetID(row.ID).SetCuentaUsuarioID(account.ID).SetRefreshTokenHash(refreshHash).
		SetAmr(row.Amr).SetNillableFechaAutenticacion(row.FechaAutenticacion).SetAutenticacionIncierta(row.AutenticacionIncierta).
		SetDispositivo(row.Dispositivo).SetClientType(row.ClientType).SetNillableDeviceID(text.OrNil(row.DeviceID)).
		SetNillableUserAgent(text.OrNil(row.UserAgent)).
		SetNillableIPAddress(text.OrNil(row.IPAddress)).SetNillableUbicacion(text.OrNil(row.Ubicacion)).
		SetNillableAplicacionID(row.AplicacionID).SetNillableSesionPadreID(row.SesionPadreID).
		SetNillableScope(text.OrNil(row.Scope)).SetNillableFechaLimite(row.FechaLimite).
		SetFechaCreacion(row.FechaCreacion).SetFechaExpiracion(grant.sessionEnd).SetAccesoHasta(grant.claims.ExpiresAt)
	if row.Techo != nil {
		create.SetTecho(row.Techo)
	}
	if err := create.Exec(ctx); err != nil {
		return Grant{}, fmt.Errorf("store the session: %w", err)
	}
	return grant, nil
}

// makeRoom ends the oldest sessions of an account at its cap, or refuses if that is the policy.
func (s *Service) makeRoom(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, rules config.Policy) error {
	open, err := tx.SesionUsuario.Query().Where(sesionusuario.CuentaUsuarioID(account.ID), ofApp(uuid.Nil), Live(s.Clock.Now())).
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
		if _, err := s.EndOne(ctx, tx, by, account, id, audit.SessionRevocation, ReasonCap); err != nil {
			return err
		}
	}
	return nil
}
