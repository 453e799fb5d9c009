package account

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/ent/passkey"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Obstacle is a reason why someone cannot sign in.
type Obstacle string

// The obstacles, in the order in which to deal with them.
const (
	TenantSuspended  Obstacle = "tenant_suspended"
	Deleted          Obstacle = "deleted"
	Deactivated      Obstacle = "deactivated"
	Blocked          Obstacle = "blocked"
	LockedForGood    Obstacle = "locked_for_good"
	Locked           Obstacle = "locked"
	Unverified       Obstacle = "unverified"
	NoPassword       Obstacle = "no_password"
	TemporaryExpired Obstacle = "temporary_password_expired"
	TooManySessions  Obstacle = "too_many_sessions"
)

// Obstacles lists all that keeps someone from signing in now, for staff who may read the account.
func (s *Service) Obstacles(ctx context.Context, by actor.Actor, id uuid.UUID) ([]Obstacle, error) {
	now := s.Clock.Now()
	account, err := access.Target(ctx, s.DB.Client, by, access.ReadAccounts, id, now)
	if err != nil {
		return nil, err
	}
	rules, err := s.Rules.For(account)
	if err != nil {
		return nil, err
	}
	sessions, err := s.DB.SesionUsuario.Query().Where(sesionusuario.CuentaUsuarioID(id), sesionusuario.AplicacionIDIsNil(), session.Live(now)).Count(ctx)
	if err != nil {
		return nil, fmt.Errorf("count sessions: %w", err)
	}
	otherWay, err := s.DB.IdentidadExterna.Query().Where(identidadexterna.CuentaUsuarioID(id)).Exist(ctx)
	if err == nil && !otherWay {
		otherWay, err = s.DB.Passkey.Query().Where(passkey.CuentaUsuarioID(id), passkey.Dominio(s.PasskeyDomain)).Exist(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("read the other ways in: %w", err)
	}
	otherWay = otherWay || account.ClienteID != nil && account.Edges.Organizacion.LoginPorEmail
	var found []Obstacle
	note := func(obstacle Obstacle, holds bool) {
		if holds {
			found = append(found, obstacle)
		}
	}
	hasPassword := account.PasswordHash != password.None
	note(TenantSuspended, policy.Suspended(account.Edges.Organizacion.EstadoSuscripcion))
	note(Deleted, account.EsEliminado)
	note(Deactivated, person.Disabled(account) && !account.EsEliminado)
	note(lockOf(account), person.Locked(account, now))
	note(Unverified, !account.EmailVerificado)
	note(NoPassword, !hasPassword && !otherWay)
	note(TemporaryExpired, hasPassword && policy.TemporaryPasswordExpired(rules, account, now))
	note(TooManySessions, rules.RejectExtraLogins && sessions >= rules.MaxSessions)
	return found, nil
}

func lockOf(account *ent.CuentaUsuario) Obstacle {
	switch account.MotivoBloqueo {
	case cuentausuario.MotivoBloqueoINTENTOS:
		return Locked
	case cuentausuario.MotivoBloqueoADMINISTRADOR, "":
		return Blocked
	default:
		return LockedForGood
	}
}
