package privacy

import (
	"cmp"
	"context"
	"fmt"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/estadosincronizacion"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
)

const (
	reasonUnverified = "Email nunca verificado"
	unverifiedPage   = 500
)

// PurgeUnverified erases the registrations that were abandoned, and returns how many. Each has a
// transaction of its own, so that logins wait for little and one that fails holds up no other.
func (s *Service) PurgeUnverified(ctx context.Context) (erased int, err error) {
	if s.UnverifiedKept == 0 {
		return 0, nil
	}
	defer func() {
		if erased > 0 {
			s.Scrub(ctx)
		}
	}()
	var firstFailure error
	for after := uuid.Nil; ; {
		ids, err := s.DB.CuentaUsuario.Query().Where(s.abandoned(), cuentausuario.IDGT(after)).
			Order(cuentausuario.ByID()).Limit(unverifiedPage).IDs(ctx)
		if err != nil || len(ids) == 0 {
			return erased, cmp.Or(err, firstFailure)
		}
		for _, after = range ids {
			switch err := s.purge(ctx, after); {
			case err == nil:
				erased++
			case database.IsUnavailable(err):
				return erased, err
			case !fault.Is(err, fault.AccountNotFound):
				firstFailure = cmp.Or(firstFailure, fmt.Errorf("erase account %s: %w", after, err))
			}
		}
	}
}

// purge is AccountNotFound if the account has been verified, or erased, since it was listed.
func (s *Service) purge(ctx context.Context, id uuid.UUID) error {
	return person.Change(ctx, s.DB, id, func(tx *database.Tx, _ *ent.CuentaUsuario) error {
		account, err := person.Find(ctx, tx.Client, cuentausuario.ID(id), s.abandoned())
		if err != nil {
			return err
		}
		return s.erase(ctx, tx, actor.Actor{}, account, reasonUnverified, deleteRegistration)
	})
}

// abandoned selects the accounts that someone registered here, and that nobody has used or acted on since.
func (s *Service) abandoned() predicate.CuentaUsuario {
	now := s.Clock.Now()
	return cuentausuario.And(
		cuentausuario.EstadoEQ(cuentausuario.EstadoPENDIENTE_VERIFICACION), cuentausuario.ClienteIDNotNil(),
		cuentausuario.FechaCreacionLT(now.Add(-s.UnverifiedKept)), cuentausuario.UltimoLoginIsNil(),
		// Erasing a blocked account would lift its block.
		cuentausuario.Or(cuentausuario.MotivoBloqueoIsNil(), cuentausuario.MotivoBloqueoNEQ(cuentausuario.MotivoBloqueoADMINISTRADOR)),
		cuentausuario.Not(cuentausuario.HasRoles()),
		has(logautenticacion.Table, logautenticacion.FieldCuentaUsuarioID, cuentausuario.FieldID, audit.SelfRegistered()),
		cuentausuario.Not(has(tokenrecuperacion.Table, tokenrecuperacion.FieldCuentaUsuarioID, cuentausuario.FieldID,
			tokenrecuperacion.And(tokenrecuperacion.EstadoEQ(tokenrecuperacion.EstadoPENDIENTE), tokenrecuperacion.FechaExpiracionGT(now)))),
		// The erasure would travel to installations where the person may have verified the email.
		cuentausuario.Not(has(estadosincronizacion.Table, estadosincronizacion.FieldOrganizacionID, cuentausuario.FieldOrganizacionID,
			func(*entsql.Selector) {})),
	)
}

// has is true of an account when a row of table matches where, and its column equals the account's own.
func has(table, column, own string, where func(*entsql.Selector)) predicate.CuentaUsuario {
	return func(accounts *entsql.Selector) {
		rows := entsql.Dialect(accounts.Dialect()).Select(column).From(entsql.Table(table))
		where(rows.Where(entsql.ColumnsEQ(rows.C(column), accounts.C(own))))
		accounts.Where(entsql.Exists(rows))
	}
}

// deleteRegistration deletes the account, and its customer if the registration made that too.
// A customer whom the shop knew before, or whom another program's table now protects, stays without an account.
func deleteRegistration(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario) error {
	if err := tx.CuentaUsuario.DeleteOneID(account.ID).Exec(ctx); err != nil {
		return err
	}
	customer, err := tx.Cliente.Get(ctx, *account.ClienteID)
	if err != nil || !customer.FechaCreacion.Equal(account.FechaCreacion) {
		return err
	}
	failure, err := tx.Attempt(ctx, func() error { return tx.Cliente.DeleteOneID(customer.ID).Exec(ctx) })
	if ent.IsConstraintError(failure) {
		return err
	}
	return cmp.Or(err, failure)
}
