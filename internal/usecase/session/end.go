package session

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/link"
)

// Why a session ended, as stored in motivo_revocacion.
//
//nolint:gosec // reasons, not credentials
const (
	ReasonLogout         = "Logout manual"
	ReasonOwner          = "Revocada por el usuario"
	ReasonOwnerAll       = "Revocación masiva por usuario"
	ReasonStaff          = "Revocación por administrador"
	ReasonCap            = "Límite de sesiones alcanzado"
	ReasonTheft          = "Reutilización de refresh token"
	ReasonPasswordChange = "Cambio de contraseña"
	ReasonPasswordReset  = "Recuperación de contraseña"
	ReasonBlocked        = "Cuenta bloqueada por administrador"
	ReasonReplaced       = "Nuevo inicio de sesión en el navegador"
	ReasonByApp          = "Revocada por la aplicación"
	ReasonCodeReused     = "Reutilización de código de autorización"
	ReasonAppWithdrawn   = "Acceso de la aplicación retirado"
	ReasonAppChanged     = "Aplicación modificada o eliminada"
	ReasonDeactivated    = "Cuenta desactivada"
)

const maxReason = 200

// end revokes the live sessions that match and returns them. Every revocation comes through here.
func (s *Service) end(
	ctx context.Context, tx *database.Tx, revoker *uuid.UUID, reason string, which ...predicate.SesionUsuario,
) ([]*ent.SesionUsuario, error) {
	now := s.Clock.Now()
	rows, err := tx.SesionUsuario.Query().Where(Live(now), tx.ForUpdate()).Where(which...).
		Select(sesionusuario.FieldCuentaUsuarioID).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("find the sessions to end: %w", err)
	}
	for batch := range slices.Chunk(rows, 1000) {
		ids := make([]uuid.UUID, len(batch))
		for i, row := range batch {
			ids[i] = row.ID
			if err := s.Events.Publish(ctx, tx, row.CuentaUsuarioID, webhook.SessionRevoked{SessionID: row.ID, Reason: reason}); err != nil {
				return nil, err
			}
		}
		err := tx.SesionUsuario.Update().Where(sesionusuario.IDIn(ids...)).SetEstado(sesionusuario.EstadoREVOCADA).
			SetFechaRevocacion(now).SetMotivoRevocacion(reason).SetNillableRevocadaPor(revoker).Exec(ctx)
		if err != nil {
			return nil, fmt.Errorf("end sessions: %w", err)
		}
	}
	return rows, nil
}

// revoker is who to name in revocada_por: staff, but not the session's own owner.
func revoker(by actor.Actor, account *ent.CuentaUsuario) *uuid.UUID {
	if by.Account == account.ID {
		return nil
	}
	return by.AccountOrNil()
}

// EndOne ends a session of an account held by person.Lock, with the children that depend on it, and records it.
// It is false if there was none to end.
func (s *Service) EndOne(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, id uuid.UUID, kind audit.Type, reason string,
) (bool, error) {
	family := sesionusuario.Or(sesionusuario.ID(id), sesionusuario.And(sesionusuario.SesionPadreID(id), sesionusuario.Not(HasScope(scope.Offline))))
	ended, err := s.end(ctx, tx, revoker(by, account), reason, family, sesionusuario.CuentaUsuarioID(account.ID))
	if err != nil || len(ended) == 0 {
		return false, err
	}
	return true, s.Audit.Record(ctx, tx, by, audit.Entry{Type: kind, Account: account, Meta: audit.Metadata{Session: id, Reason: reason}})
}

// EndAll ends the sessions of an account held by person.Lock, apart from the one to
// keep (or uuid.Nil), drops its half-finished sign-ins, and returns how many ended.
func (s *Service) EndAll(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, reason string, keep uuid.UUID,
) (int, error) {
	if err := voidUnfinished(ctx, tx, account.ID); err != nil {
		return 0, err
	}
	ended, err := s.end(ctx, tx, revoker(by, account), reason, sesionusuario.CuentaUsuarioID(account.ID), sesionusuario.IDNEQ(keep))
	if err != nil || len(ended) == 0 {
		return 0, err
	}
	return len(ended), s.Audit.Record(ctx, tx, by, massRevocation(account, reason, len(ended)))
}

// EndOthersOpenedWith ends the sessions of an account held by person.Lock that one of these methods opened,
// apart from the caller's. Whoever loses a way in must not stay in by it.
func (s *Service) EndOthersOpenedWith(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, reason string, methods ...string,
) error {
	var opened []predicate.SesionUsuario
	for _, method := range methods {
		opened = append(opened, sesionusuario.AmrContains(method))
	}
	ended, err := s.end(ctx, tx, revoker(by, account), reason, sesionusuario.CuentaUsuarioID(account.ID), sesionusuario.Or(opened...),
		sesionusuario.IDNEQ(by.Session), sesionusuario.Or(sesionusuario.SesionPadreIDIsNil(), sesionusuario.SesionPadreIDNEQ(by.Session)))
	if err != nil || len(ended) == 0 {
		return err
	}
	return s.Audit.Record(ctx, tx, by, massRevocation(account, reason, len(ended)))
}

// voidUnfinished drops what would outlast the end of these accounts' sessions: half-finished sign-ins and changes of email.
func voidUnfinished(ctx context.Context, tx *database.Tx, accounts ...uuid.UUID) error {
	if err := challenge.Void(ctx, tx, accounts...); err != nil {
		return err
	}
	return tx.TokenRecuperacion.Update().Where(
		tokenrecuperacion.CuentaUsuarioIDIn(accounts...), tokenrecuperacion.TipoTokenEQ(link.EmailChange),
		tokenrecuperacion.EstadoEQ(tokenrecuperacion.EstadoPENDIENTE),
	).SetEstado(tokenrecuperacion.EstadoINVALIDADO).Exec(ctx)
}

func massRevocation(account *ent.CuentaUsuario, reason string, count int) audit.Entry {
	return audit.Entry{Type: audit.MassRevocation, Account: account, Meta: audit.Metadata{Reason: reason, SessionsEnded: &count}}
}
