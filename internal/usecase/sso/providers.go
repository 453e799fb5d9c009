package sso

import (
	"context"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/ent/proveedoridentidad"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// Provider is a provider as its administrators see it. The client secret is never shown.
type Provider struct {
	Tenant          string   `json:"organizacion"`
	Code            string   `json:"codigo"`
	Name            string   `json:"nombre"`
	Kind            string   `json:"tipo"`
	Issuer          string   `json:"emisor"`
	ClientID        string   `json:"client_id"`
	TrustEmail      bool     `json:"confia_email"`
	CreateCustomers bool     `json:"crea_clientes"`
	Domains         []string `json:"dominios"`
	// Level is that of whoever added it, and the highest that it can sign in.
	Level int `json:"nivel_acceso"`
	// Editable says whether the caller may change or remove it.
	Editable    bool      `json:"-"`
	Linked      int       `json:"cuentas_vinculadas"`
	CallbackURL string    `json:"callback_url"`
	CreatedAt   time.Time `json:"fecha_creacion"`
}

// Choice is a provider as someone who wants to sign in sees it.
type Choice struct {
	Code     string `json:"codigo"`
	Name     string `json:"nombre"`
	Kind     string `json:"tipo" enum:"google,azure_ad,oidc"`
	StartURL string `json:"start_url" doc:"Where to send the browser."`
}

// Choices lists the providers of the tenant with this code, or else of the request's. Anyone may ask.
func (s *Service) Choices(ctx context.Context, by actor.Actor, tenantCode string) ([]Choice, error) {
	tenant, err := policy.Tenant(ctx, s.DB.Client, tenantCode, by.Subdomain)
	if err != nil {
		return nil, err
	}
	rows, err := s.providersOf(tenant.ID).All(ctx)
	choices := make([]Choice, len(rows))
	for i, row := range rows {
		choices[i] = Choice{Code: row.Codigo, Name: row.Nombre, Kind: string(row.Tipo), StartURL: s.pageURL(tenant.Codigo, row.Codigo, "start")}
	}
	return choices, err
}

func (s *Service) providersOf(tenant int) *ent.ProveedorIdentidadQuery {
	return s.DB.ProveedorIdentidad.Query().Where(proveedoridentidad.OrganizacionID(tenant)).Order(ent.Asc(proveedoridentidad.FieldCodigo))
}

// List returns a tenant's providers or, with no code, those of every tenant within the caller's sight.
func (s *Service) List(ctx context.Context, by actor.Actor, tenantCode string) ([]Provider, error) {
	authority, tenant, err := s.managed(ctx, s.DB.Client, by, tenantCode)
	if err != nil {
		return nil, err
	}
	query := s.providersOf(tenant.ID)
	if tenantCode == "" && authority.Super() {
		query = s.DB.ProveedorIdentidad.Query().Order(ent.Asc(proveedoridentidad.FieldOrganizacionID, proveedoridentidad.FieldCodigo))
	}
	rows, err := query.WithOrganizacion().All(ctx)
	if err != nil {
		return nil, err
	}
	providers := make([]Provider, len(rows))
	for i, row := range rows {
		if providers[i], err = s.describe(ctx, s.DB.Client, authority, row); err != nil {
			return nil, err
		}
	}
	return providers, nil
}

// Get returns one provider of a tenant, which with no code is the caller's.
func (s *Service) Get(ctx context.Context, by actor.Actor, tenantCode, code string) (Provider, error) {
	authority, tenant, err := s.managed(ctx, s.DB.Client, by, tenantCode)
	if err != nil {
		return Provider{}, err
	}
	row, err := findProvider(ctx, s.DB.ProveedorIdentidad.Query(), tenant.ID, code)
	if err != nil {
		return Provider{}, err
	}
	return s.describe(ctx, s.DB.Client, authority, row)
}

func (s *Service) describe(ctx context.Context, db *ent.Client, authority access.Authority, row *ent.ProveedorIdentidad) (Provider, error) {
	linked, err := db.IdentidadExterna.Query().Where(identidadexterna.ProveedorID(row.ID)).Count(ctx)
	tenant := row.Edges.Organizacion.Codigo
	return Provider{
		Tenant: tenant, Code: row.Codigo, Name: row.Nombre, Kind: string(row.Tipo), Issuer: row.Emisor, ClientID: row.ClientID,
		TrustEmail: row.ConfiaEmail, CreateCustomers: row.CreaClientes, Domains: row.Dominios,
		Level: row.NivelAcceso, Editable: authority.MayGrant(row.NivelAcceso, row.Permisos) == nil,
		Linked: linked, CallbackURL: s.CallbackURL(tenant, row.Codigo), CreatedAt: row.FechaCreacion.UTC(),
	}, err
}

// managed returns the tenant whose providers the caller means, if they may manage them.
func (s *Service) managed(ctx context.Context, db *ent.Client, by actor.Actor, code string) (access.Authority, *ent.Organizacion, error) {
	authority, err := access.Require(ctx, db, by, access.ManageSSO, s.Clock.Now())
	if err != nil {
		return authority, nil, err
	}
	if code == "" {
		tenant, err := db.Organizacion.Get(ctx, authority.Tenant)
		return authority, tenant, err
	}
	tenant, err := policy.Tenant(ctx, db, code, "")
	if err == nil && !authority.Reaches(tenant.ID) {
		err = policy.UnknownTenant()
	}
	return authority, tenant, err
}

func findProvider(ctx context.Context, query *ent.ProveedorIdentidadQuery, tenant int, code string) (*ent.ProveedorIdentidad, error) {
	row, err := query.Where(proveedoridentidad.OrganizacionID(tenant), proveedoridentidad.Codigo(normalCode(code))).WithOrganizacion().Only(ctx)
	if ent.IsNotFound(err) {
		return nil, unknownProvider()
	}
	return row, err
}

func unknownProvider() *fault.Error {
	return fault.Say(fault.NotFound, i18n.T("No existe ese proveedor de inicio de sesión", "There is no such sign-in provider"))
}
