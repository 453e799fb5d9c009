package access

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/aplicacion"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// Authority is what an account's current roles add up to.
type Authority struct {
	Level       int // 0 with no role
	Tenant      int
	Roles       []string
	Permissions []Permission
}

// Of returns the caller's authority.
func Of(ctx context.Context, db *ent.Client, by actor.Actor, now time.Time) (Authority, error) {
	switch {
	case by.Operator != "":
		return Authority{Level: SuperLevel, Tenant: database.FirstTenant}, nil
	case by.App.Machine:
		app, err := db.Aplicacion.Query().Where(aplicacion.ID(by.App.ID)).WithRol().Only(ctx)
		if err != nil {
			return Authority{}, cmp.Or(ent.MaskNotFound(err), error(fault.New(fault.SessionInvalid)))
		}
		return OfApp(app), nil
	case !by.SignedIn():
		return Authority{}, fault.New(fault.Unauthenticated)
	}
	account, err := db.CuentaUsuario.Get(ctx, by.Account)
	if ent.IsNotFound(err) {
		return Authority{}, fault.New(fault.SessionInvalid)
	}
	if err != nil {
		return Authority{}, fmt.Errorf("read the caller's account: %w", err)
	}
	return Under(ctx, db, account, by.Ceiling, now)
}

// OfAccount returns an account's authority.
func OfAccount(ctx context.Context, db *ent.Client, account *ent.CuentaUsuario, now time.Time) (Authority, error) {
	authority := Authority{Tenant: account.OrganizacionID}
	if account.TipoUsuario != cuentausuario.TipoUsuarioEMPLEADO {
		return authority, nil
	}
	roles, err := db.UsuarioRol.Query().Where(usuariorol.CuentaUsuarioID(account.ID), InForce(now)).QueryRol().All(ctx)
	if err != nil {
		return Authority{}, fmt.Errorf("read roles: %w", err)
	}
	for _, role := range roles {
		authority.Level = max(authority.Level, role.NivelAcceso)
		authority.Roles = append(authority.Roles, role.CodigoRol)
		for _, name := range role.Permisos {
			authority.Permissions = append(authority.Permissions, Permission(name))
		}
	}
	slices.Sort(authority.Roles)
	slices.Sort(authority.Permissions)
	authority.Permissions = slices.Compact(authority.Permissions)
	return authority, nil
}

// OfApp returns the authority of an app's own tokens. The app was loaded with its role.
func OfApp(app *ent.Aplicacion) Authority {
	var authority Authority
	if role := app.Edges.Rol; role != nil && role.EsActivo {
		authority = Holding(role.NivelAcceso, role.Permisos)
		authority.Roles = []string{role.CodigoRol}
	}
	authority.Tenant = *cmp.Or(app.OrganizacionID, new(database.FirstTenant))
	return authority
}

// Entitlements spells the authority out for others. A superadmin's has all of Portero's own permissions.
func (a Authority) Entitlements() token.Entitlements {
	names := a.Names()
	if a.Super() {
		names = append(names, Authority{Permissions: Permissions()}.Names()...)
	}
	slices.Sort(names)
	return token.Entitlements{Roles: append([]string{}, a.Roles...), Permissions: slices.Compact(names)}
}

// InForce selects the grants that count now.
func InForce(now time.Time) predicate.UsuarioRol {
	return usuariorol.And(
		usuariorol.EsActivo(true),
		usuariorol.Or(usuariorol.FechaExpiracionIsNil(), usuariorol.FechaExpiracionGT(now)),
		usuariorol.HasRolWith(rol.EsActivo(true)),
	)
}

// Super reports whether this is a superadmin's or an operator's authority.
func (a Authority) Super() bool { return a.Level == SuperLevel }

// Can reports whether the authority includes a permission.
func (a Authority) Can(permission Permission) bool {
	return a.Super() || permission != Superadmin && slices.Contains(a.Permissions, permission)
}

// Administers reports whether the authority is an administrator's: one with power over other people's accounts.
func (a Authority) Administers() bool {
	return a.Level >= AdminLevel || slices.ContainsFunc(Permissions(), a.Can)
}

// Reaches reports whether a tenant is within the authority's sight.
func (a Authority) Reaches(tenant int) bool { return a.Super() || a.Tenant == tenant }

// Require returns the caller's authority, or Forbidden if it lacks the permission.
func Require(ctx context.Context, db *ent.Client, by actor.Actor, permission Permission, now time.Time) (Authority, error) {
	authority, err := Of(ctx, db, by, now)
	withheld := by.SignedIn() && by.App.ID != uuid.Nil && !by.App.Scope.Has(scope.Admin)
	if err == nil && (withheld || !authority.Can(permission)) {
		err = fault.New(fault.Forbidden)
	}
	return authority, err
}

// RequireSuper returns Forbidden unless the caller is a superadmin or an operator.
func RequireSuper(ctx context.Context, db *ent.Client, by actor.Actor, now time.Time) error {
	_, err := Require(ctx, db, by, Superadmin, now)
	return err
}
