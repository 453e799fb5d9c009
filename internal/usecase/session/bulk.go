package session

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// Scope picks the accounts of a mass revocation. The zero value is everyone.
type Scope struct {
	Account  uuid.UUID
	UserType string // CLIENTE or EMPLEADO
	Tenant   string // a code
}

// accountsPerBatch keeps each transaction short, so that logins go on during a mass revocation.
const accountsPerBatch = 200

// Count is how many sessions RevokeMany would end now.
func (s *Service) Count(ctx context.Context, by actor.Actor, scope Scope) (int, error) {
	accounts, err := s.accountsIn(ctx, by, scope)
	if err != nil {
		return 0, err
	}
	return s.DB.SesionUsuario.Query().Where(Live(s.Clock.Now()), sesionusuario.HasCuentaWith(accounts...)).Count(ctx)
}

// RevokeMany ends every session in scope, a batch of accounts at a time, and reports
// the running count after each. If it is interrupted, the batches done stay done.
func (s *Service) RevokeMany(ctx context.Context, by actor.Actor, scope Scope, reason string, progress func(ended int)) (int, error) {
	reason, err := staffReason(reason)
	if err != nil {
		return 0, err
	}
	accounts, err := s.accountsIn(ctx, by, scope)
	if err != nil {
		return 0, err
	}
	total := 0
	for after := uuid.Nil; ; {
		batch, err := s.DB.CuentaUsuario.Query().Where(accounts...).Where(cuentausuario.IDGT(after)).
			Order(ent.Asc(cuentausuario.FieldID)).Limit(accountsPerBatch).IDs(ctx)
		if err != nil || len(batch) == 0 {
			return total, err
		}
		ended, err := s.revokeBatch(ctx, by, batch, reason)
		if err != nil {
			return total, err
		}
		total, after = total+ended, batch[len(batch)-1]
		progress(total)
	}
}

func (s *Service) revokeBatch(ctx context.Context, by actor.Actor, ids []uuid.UUID, reason string) (count int, err error) {
	err = s.DB.Tx(ctx, func(tx *database.Tx) error {
		accounts, err := tx.CuentaUsuario.Query().Where(cuentausuario.IDIn(ids...), tx.ForUpdate()).
			Order(ent.Asc(cuentausuario.FieldID)).All(ctx)
		if err != nil {
			return err
		}
		if err := voidUnfinished(ctx, tx, ids...); err != nil {
			return err
		}
		ended, err := s.end(ctx, tx, by.AccountOrNil(), reason, sesionusuario.CuentaUsuarioIDIn(ids...))
		if err != nil {
			return err
		}
		count = len(ended)
		perAccount := map[uuid.UUID]int{}
		for _, row := range ended {
			perAccount[row.CuentaUsuarioID]++
		}
		var entries []audit.Entry
		for _, account := range accounts {
			if n := perAccount[account.ID]; n > 0 {
				entries = append(entries, massRevocation(account, reason, n))
			}
		}
		return s.Audit.Record(ctx, tx, by, entries...)
	})
	return count, err
}

func (s *Service) accountsIn(ctx context.Context, by actor.Actor, scope Scope) ([]predicate.CuentaUsuario, error) {
	if err := access.RequireSuper(ctx, s.DB.Client, by, s.Clock.Now()); err != nil {
		return nil, err
	}
	var where []predicate.CuentaUsuario
	if scope.Account != uuid.Nil {
		where = append(where, cuentausuario.ID(scope.Account))
	}
	if scope.UserType != "" {
		kind := cuentausuario.TipoUsuario(strings.ToUpper(scope.UserType))
		if cuentausuario.TipoUsuarioValidator(kind) != nil {
			return nil, fault.Invalid(fault.NotOneOf("type", "CLIENTE", "EMPLEADO"))
		}
		where = append(where, cuentausuario.TipoUsuarioEQ(kind))
	}
	if scope.Tenant != "" {
		tenant, err := policy.Tenant(ctx, s.DB.Client, scope.Tenant, "")
		if err != nil {
			return nil, err
		}
		where = append(where, cuentausuario.OrganizacionID(tenant.ID))
	}
	return where, nil
}
