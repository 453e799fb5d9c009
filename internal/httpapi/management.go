package httpapi

import (
	"context"
	"net/http"
	"time"

	"github.com/portero-auth/portero/internal/access"
	"github.com/portero-auth/portero/internal/role"
	"github.com/portero-auth/portero/internal/tenant"
)

// TenantList is every tenant that matches.
type TenantList struct {
	Tenants []tenant.Tenant `json:"clientes"`
	Total   int             `json:"total_clientes"`
}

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

type tenantEditInput struct {
	TenantPath
	Body tenant.TenantEdit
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

func (r route) creating() route {
	r.status = http.StatusCreated
	return r
}

func (a *API) mountManagement() {
	a.mountTenants()
	a.mountRoles()
	a.mountGrants()
}

func (a *API) mountTenants() {
	handle(a, a.superRoute("listTenants", "GET /clientes", "List tenants"),
		func(ctx context.Context, c *call, in *tenant.Filter) (*body[TenantList], error) {
			tenants, err := a.Tenants.List(ctx, c.actor(), *in)
			return reply(TenantList{Tenants: tenants, Total: len(tenants)}), err
		})
	handle(a, a.superRoute("createTenant", "POST /clientes", "Create a tenant").creating(),
		func(ctx context.Context, c *call, in *body[tenant.NewTenant]) (*body[tenant.Tenant], error) {
			return replied(a.Tenants.Create(ctx, c.actor(), in.Body))
		})
	handle(a, a.superRoute("getTenant", "GET /clientes/{cliente_id}", "Describe a tenant"),
		func(ctx context.Context, c *call, in *TenantPath) (*body[tenant.Tenant], error) {
			return replied(a.Tenants.Get(ctx, c.actor(), in.Tenant))
		})
	handle(a, a.superRoute("editTenant", "PATCH /clientes/{cliente_id}", "Edit a tenant"),
		func(ctx context.Context, c *call, in *tenantEditInput) (*body[tenant.Tenant], error) {
			return replied(a.Tenants.Update(ctx, c.actor(), in.Tenant, in.Body))
		})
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
	handle(a, route{
		id: "ownPermissions", pattern: "GET /auth/me/permissions", tag: tagOwnAccount, summary: "Read my current roles and permissions",
		details: "For other services: access tokens hold no permissions, so that a change takes effect at once.",
	}, func(ctx context.Context, c *call, _ *none) (*body[role.Entitlements], error) {
		return replied(a.Roles.Own(ctx, c.actor()))
	})
}
