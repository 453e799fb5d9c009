package account

import (
	"context"
	"errors"
	"fmt"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// PasswordExpiring returns when the caller's password expires if that is soon, and otherwise the zero time.
func (s *Service) PasswordExpiring(ctx context.Context, by actor.Actor) (time.Time, error) {
	account, err := person.Get(ctx, s.DB.Client, by.Account)
	if err != nil {
		return time.Time{}, err
	}
	rules, err := s.Rules.For(account)
	return policy.PasswordExpiring(rules, account, s.Clock.Now()), err
}

// WarnOfExpiry mails each employee whose password is about to expire, once for that password, and counts them.
func (s *Service) WarnOfExpiry(ctx context.Context) (warned int, err error) {
	tenants, err := s.DB.Organizacion.Query().All(ctx)
	if err != nil {
		return 0, fmt.Errorf("list tenants: %w", err)
	}
	for _, tenant := range tenants {
		// One tenant's bad policy must not cost the others their warnings.
		count, failure := s.warnTenant(ctx, tenant)
		warned, err = warned+count, errors.Join(err, failure)
	}
	return warned, err
}

func (s *Service) warnTenant(ctx context.Context, tenant *ent.Organizacion) (warned int, err error) {
	rules, err := s.Rules.Of(tenant)
	if err != nil {
		return 0, err
	}
	now := s.Clock.Now()
	due := cuentausuario.And(
		cuentausuario.OrganizacionID(tenant.ID), cuentausuario.EmpleadoIDNotNil(), notWarned,
		cuentausuario.UltimoCambioPasswordGT(now.Add(-rules.EmployeePasswordAge)),
		cuentausuario.UltimoCambioPasswordLTE(now.Add(-policy.WarnAfter(rules))))
	ids, err := s.DB.CuentaUsuario.Query().Where(due).IDs(ctx)
	if err != nil {
		return 0, fmt.Errorf("look for expiring passwords: %w", err)
	}
	for _, id := range ids {
		sent, err := s.warn(ctx, rules, cuentausuario.And(cuentausuario.ID(id), due))
		if err != nil {
			return warned, err
		}
		if sent {
			warned++
		}
	}
	return warned, nil
}

// warn asks again with the account held: its owner, or another instance, may have got there first.
func (s *Service) warn(ctx context.Context, rules config.Policy, due predicate.CuentaUsuario) (sent bool, err error) {
	err = s.DB.Tx(ctx, func(tx *database.Tx) error {
		account, err := tx.CuentaUsuario.Query().Where(due, tx.ForUpdate()).WithOrganizacion().Only(ctx)
		if err != nil {
			return ent.MaskNotFound(err)
		}
		now := s.Clock.Now()
		expiry := policy.PasswordExpiring(rules, account, now)
		if sent = !expiry.IsZero() && policy.Admit(account) == nil; !sent {
			return nil
		}
		if err := tx.CuentaUsuario.Update().Where(cuentausuario.ID(account.ID)).SetFechaAvisoCaducidad(now).Exec(ctx); err != nil {
			return err
		}
		return s.Mailer.Send(ctx, tx, account, mail.Message{Kind: mail.PasswordExpiring, Until: expiry})
	})
	return sent, err
}

var notWarned = cuentausuario.Or(
	cuentausuario.FechaAvisoCaducidadIsNil(),
	entsql.FieldsLT(cuentausuario.FieldFechaAvisoCaducidad, cuentausuario.FieldUltimoCambioPassword))
