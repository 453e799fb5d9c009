package api

import (
	"context"

	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// TenantPath names a tenant in a superadmin route.
type TenantPath struct {
	Tenant int `path:"cliente_id" minimum:"1"`
}

// TenantList is every tenant that matches.
type TenantList struct {
	Tenants []tenant.Tenant `json:"clientes"`
	Total   int             `json:"total_clientes"`
}

type tenantEditInput struct {
	TenantPath
	Body tenant.TenantEdit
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
