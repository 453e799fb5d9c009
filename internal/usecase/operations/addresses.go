package operations

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/usecase/operations/archive"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// forgetAddresses blanks where people came from, a whole UTC day at a time, wherever that is older than AddressesKept.
func (s *Service) forgetAddresses(ctx context.Context) (total int, err error) {
	if s.AddressesKept == 0 {
		return 0, nil
	}
	cutoff := s.Clock.Now().UTC().Add(-s.AddressesKept).Truncate(day)
	for _, forget := range []func(context.Context, time.Time) (int, error){s.forgetInLog, s.forgetInSessions, s.forgetInAccounts, s.forgetInLinks} {
		count, err := forget(ctx, cutoff)
		if total += count; err != nil {
			return total, err
		}
	}
	count, err := archive.ForgetOrigins(ctx, s.ArchiveDir, cutoff)
	return total + count, err
}

func (s *Service) forgetInLog(ctx context.Context, cutoff time.Time) (int, error) {
	var from time.Time
	return inBatches(ctx, func() (count int, more bool, err error) {
		old := logautenticacion.And(logautenticacion.FechaEventoGTE(from), logautenticacion.FechaEventoLT(cutoff), logautenticacion.IPAddressNEQ(""))
		rows, err := s.DB.LogAutenticacion.Query().Where(old).Order(logautenticacion.ByFechaEvento()).Limit(batchSize).
			Select(logautenticacion.FieldFechaEvento).All(ctx)
		if err != nil || len(rows) == 0 {
			return 0, false, err
		}
		span := query.Span{From: rows[0].FechaEvento.UTC(), To: rows[len(rows)-1].FechaEvento.UTC().Add(time.Microsecond)}
		from = span.To
		return len(rows), len(rows) == batchSize, s.DB.Tx(ctx, func(tx *database.Tx) error { return query.ForgetAddresses(ctx, tx, span) })
	})
}

// forgetInSessions spares the live ones: their owners must be able to tell which is which.
func (s *Service) forgetInSessions(ctx context.Context, cutoff time.Time) (int, error) {
	old := sesionusuario.And(
		sesionusuario.FechaCreacionLT(cutoff), sesionusuario.IPAddressNotNil(), sesionusuario.Not(session.Live(s.Clock.Now())))
	return sweep(ctx, s.DB, func(after uuid.UUID) ([]uuid.UUID, error) {
		return s.DB.SesionUsuario.Query().Where(old, sesionusuario.IDGT(after)).Order(sesionusuario.ByID()).Limit(batchSize).IDs(ctx)
	}, func(tx *database.Tx, ids []uuid.UUID) (int, error) {
		return tx.SesionUsuario.Update().Where(sesionusuario.IDIn(ids...)).ClearIPAddress().ClearUbicacion().ClearUserAgent().Save(ctx)
	})
}

func (s *Service) forgetInAccounts(ctx context.Context, cutoff time.Time) (int, error) {
	old := cuentausuario.And(cuentausuario.UltimoLoginLT(cutoff), cuentausuario.UltimoIPNotNil())
	return sweep(ctx, s.DB, func(after uuid.UUID) ([]uuid.UUID, error) {
		return s.DB.CuentaUsuario.Query().Where(old, cuentausuario.IDGT(after)).Order(cuentausuario.ByID()).Limit(batchSize).IDs(ctx)
	}, func(tx *database.Tx, ids []uuid.UUID) (int, error) {
		return tx.CuentaUsuario.Update().Where(old, cuentausuario.IDIn(ids...)).ClearUltimoIP().Save(ctx)
	})
}

// forgetInLinks waits for a link to be used or run out: until then, one with no address stands for another installation's.
func (s *Service) forgetInLinks(ctx context.Context, cutoff time.Time) (int, error) {
	old := tokenrecuperacion.And(
		tokenrecuperacion.FechaCreacionLT(cutoff),
		tokenrecuperacion.Or(tokenrecuperacion.IPSolicitudNotNil(), tokenrecuperacion.IPUsoNotNil()),
		tokenrecuperacion.Or(tokenrecuperacion.FechaUsoNotNil(), tokenrecuperacion.FechaExpiracionLTE(s.Clock.Now())))
	return sweep(ctx, s.DB, func(after uuid.UUID) ([]uuid.UUID, error) {
		return s.DB.TokenRecuperacion.Query().Where(old, tokenrecuperacion.IDGT(after)).Order(tokenrecuperacion.ByID()).Limit(batchSize).IDs(ctx)
	}, func(tx *database.Tx, ids []uuid.UUID) (int, error) {
		return tx.TokenRecuperacion.Update().Where(tokenrecuperacion.IDIn(ids...)).ClearIPSolicitud().ClearIPUso().Save(ctx)
	})
}
