// Package role manages roles and who holds them. Package access reads the result.
package role

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
)

// Service holds the use cases of roles.
type Service struct {
	DB    *database.DB
	Clock clock.Clock
	Audit *audit.Log
}

// Grant gives an employee a role, for good or until a time. Granting it again replaces the earlier grant.
func (s *Service) Grant(ctx context.Context, by actor.Actor, accountID uuid.UUID, code string, until time.Time) error {
	return s.Audit.AdministerAccount(ctx, by, access.ManageRoles, accountID, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		return s.GrantIn(ctx, tx, by, account, code, until)
	})
}

// GrantIn is Grant for an account that tx has just created or holds.
func (s *Service) GrantIn(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, code string, until time.Time,
) error {
	now := s.Clock.Now()
	until = until.UTC().Truncate(time.Microsecond) // as PostgreSQL keeps it
	authority, role, err := s.roleFor(ctx, tx, by, account, code)
	if err != nil {
		return err
	}
	if err := authority.MayGrant(role.NivelAcceso, role.Permisos); err != nil {
		return err
	}
	switch {
	case account.TipoUsuario != cuentausuario.TipoUsuarioEMPLEADO:
		return fault.Say(fault.Conflict, i18n.T("Un cliente no puede tener roles", "A customer cannot hold a role"))
	case !role.EsActivo:
		return fault.Say(fault.Conflict, i18n.T("El rol está inactivo", "The role is inactive"))
	case !until.IsZero() && (!until.After(now) || until.After(access.ForGood)):
		return fault.Invalid(fault.Malformed("fecha_expiracion", i18n.T("Debe ser una fecha futura", "Must be in the future")))
	}
	if err := access.MayGrantUntil(ctx, tx.Client, by, role, now, cmp.Or(until, access.ForGood)); err != nil {
		return err
	}
	err = keepingASuperadmin(ctx, tx, role, now, func() error {
		if _, err := retire(ctx, tx, account, role, now); err != nil {
			return err
		}
		grant := tx.UsuarioRol.Create().SetCuentaUsuarioID(account.ID).SetRolID(role.ID).
			SetFechaAsignacion(now).SetNillableAsignadoPor(by.AccountOrNil())
		if !until.IsZero() {
			grant.SetFechaExpiracion(until)
		}
		return grant.Exec(ctx)
	})
	if err != nil {
		return err
	}
	meta := audit.Metadata{Role: role.CodigoRol, Until: until}
	return s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.RoleGrant, Account: account, Meta: meta})
}

// Revoke takes a role away. The grant stays in the account's history.
func (s *Service) Revoke(ctx context.Context, by actor.Actor, accountID uuid.UUID, code string) error {
	return s.Audit.AdministerAccount(ctx, by, access.ManageRoles, accountID, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		now := s.Clock.Now()
		_, role, err := s.roleFor(ctx, tx, by, account, code)
		if err != nil {
			return err
		}
		err = keepingASuperadmin(ctx, tx, role, now, func() error {
			retired, err := retire(ctx, tx, account, role, now)
			if err == nil && retired == 0 {
				err = fault.Say(fault.NotFound, i18n.T("La cuenta no tiene ese rol", "The account does not hold that role"))
			}
			return err
		})
		if err != nil {
			return err
		}
		return s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.RoleRevocation, Account: account, Meta: audit.Metadata{Role: role.CodigoRol}})
	})
}

// roleFor finds a role that an account could hold: a global one, or its tenant's own.
// It holds the role, so that no edit overlooks a grant that is under way.
func (s *Service) roleFor(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, code string,
) (access.Authority, *ent.Rol, error) {
	authority, err := access.Require(ctx, tx.Client, by, access.ManageRoles, s.Clock.Now())
	if err != nil {
		return authority, nil, err
	}
	code = strings.ToUpper(text.Clean(code, 100))
	role, err := tx.Rol.Query().
		Where(rol.CodigoRol(code), rol.Or(rol.OrganizacionIDIsNil(), rol.OrganizacionID(account.OrganizacionID)), tx.ForUpdate()).Only(ctx)
	if ent.IsNotFound(err) {
		err = noSuchRole(code)
	}
	return authority, role, err
}

func retire(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, role *ent.Rol, now time.Time) (int, error) {
	// A grant that has expired keeps its history: it was not revoked, and did not last until now.
	return tx.UsuarioRol.Update().Where(
		usuariorol.CuentaUsuarioID(account.ID), usuariorol.RolID(role.ID), usuariorol.EsActivo(true),
		usuariorol.Or(usuariorol.FechaExpiracionIsNil(), usuariorol.FechaExpiracionGT(now)),
	).SetEsActivo(false).SetFechaRevocacion(now).Save(ctx)
}

// keepingASuperadmin spares the check, and its lock, for a role that makes no superadmin.
func keepingASuperadmin(ctx context.Context, tx *database.Tx, role *ent.Rol, now time.Time, change func() error) error {
	if role.NivelAcceso < access.SuperLevel {
		return change()
	}
	return access.KeepingASuperadmin(ctx, tx, now, change)
}
