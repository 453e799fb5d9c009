package api

import (
	"context"
	"time"

	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/role"
)

// RoleList is the global roles and a tenant's own.
type RoleList struct {
	Roles []role.Role `json:"roles"`
}

// GrantRequest gives a role.
type GrantRequest struct {
	Role  string    `json:"rol" doc:"A role's code."`
	Until time.Time `json:"fecha_expiracion,omitzero" nullable:"true" doc:"Without it, the grant is for good."`
}

// RolePath names a role in a route's path.
type RolePath struct {
	Role int `path:"rol_id"`
}

type rolesInput struct {
	Tenant string `query:"organizacion" doc:"A tenant's code. By default the caller's, or every tenant for a superadmin."`
}

type roleEditInput struct {
	RolePath
	Body role.RoleEdit
}

type grantsInput struct {
	AccountPath
	OnlyInForce bool `query:"solo_activos"`
}

type grantPath struct {
	AccountPath
	Role string `path:"codigo_rol"`
}

type userRolesInput struct {
	UserPath
	OnlyInForce bool `query:"solo_activos"`
}

func (a *API) mountRoles() {
	handle(a, staffRoute("listRoles", "GET /auth/roles", "List roles", access.ManageRoles),
		func(ctx context.Context, c *call, in *rolesInput) (*body[RoleList], error) {
			roles, err := a.Roles.List(ctx, c.actor(), in.Tenant)
			return reply(RoleList{Roles: roles}), err
		})
	handle(a, staffRoute("createRole", "POST /auth/roles", "Create a role", access.ManageRoles).creating(),
		func(ctx context.Context, c *call, in *body[role.NewRole]) (*body[role.Role], error) {
			return replied(a.Roles.Create(ctx, c.actor(), in.Body))
		})
	handle(a, staffRoute("getRole", "GET /auth/roles/{rol_id}", "Describe a role", access.ManageRoles),
		func(ctx context.Context, c *call, in *RolePath) (*body[role.Role], error) {
			return replied(a.Roles.Get(ctx, c.actor(), in.Role))
		})
	handle(a, staffRoute("editRole", "PATCH /auth/roles/{rol_id}", "Edit or deactivate a role", access.ManageRoles),
		func(ctx context.Context, c *call, in *roleEditInput) (*body[role.Role], error) {
			return replied(a.Roles.Update(ctx, c.actor(), in.Role, in.Body))
		})
}

func (a *API) mountGrants() {
	const path = "/auth/accounts/{account_id}/roles"
	handle(a, staffRoute("listGrants", "GET "+path, "List an account's roles, past and present", access.ReadAccounts+" or "+access.ManageRoles),
		func(ctx context.Context, c *call, in *grantsInput) (*body[role.RoleHistory], error) {
			return replied(a.Roles.History(ctx, c.actor(), in.Account, in.OnlyInForce))
		})
	handle(a, staffRoute("grantRole", "POST "+path, "Grant a role, in place of any earlier grant of it", access.ManageRoles).creating(),
		func(ctx context.Context, c *call, in *onAccount[GrantRequest]) (*body[Message], error) {
			return c.say("Rol asignado", "Role granted"), a.Roles.Grant(ctx, c.actor(), in.Account, in.Body.Role, in.Body.Until)
		})
	handle(a, staffRoute("revokeRole", "DELETE "+path+"/{codigo_rol}", "Revoke a role", access.ManageRoles),
		func(ctx context.Context, c *call, in *grantPath) (*body[Message], error) {
			return c.say("Rol retirado", "Role revoked"), a.Roles.Revoke(ctx, c.actor(), in.Account, in.Role)
		})
	handle(a, a.superRoute("listUserRoles", "GET /usuarios/{usuario_id}/roles", "List an account's roles, past and present"),
		func(ctx context.Context, c *call, in *userRolesInput) (*body[role.RoleHistory], error) {
			return replied(a.Roles.History(ctx, c.actor(), in.User, in.OnlyInForce))
		})
	handle(a, route{
		id: "ownPermissions", pattern: "GET /auth/me/permissions", tag: tagOwnAccount, summary: "Read my current roles and permissions",
		details: "For other services: the JSON API's tokens hold no permissions, so that a change takes effect at once. A machine may ask too.", machines: true,
	}, func(ctx context.Context, c *call, _ *none) (*body[role.Entitlements], error) {
		return replied(a.Roles.Own(ctx, c.actor()))
	})
}
