// Package tenant creates, edits and lists tenants. They are never deleted: a
// cancelled one keeps its accounts and its log, and its people cannot sign in.
package tenant

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// Service holds the use cases of tenants.
type Service struct {
	DB    *database.DB
	Clock clock.Clock
	Audit *audit.Log
	Rules policy.Rules
}

// TenantInfo names a tenant beside something of its own.
type TenantInfo struct {
	ID           int     `json:"cliente_id"`
	Code         string  `json:"codigo_cliente"`
	Subdomain    string  `json:"subdominio"`
	Name         string  `json:"razon_social"`
	TradeName    *string `json:"nombre_comercial"`
	Installation string  `json:"tipo_instalacion" enum:"cloud,onpremise,hybrid"`
	State        string  `json:"estado_suscripcion" enum:"trial,activo,suspendido,cancelado,moroso"`
}

// Tenant is a tenant and its settings.
type Tenant struct {
	TenantInfo
	Branding
	Plan        string           `json:"plan_suscripcion" enum:"trial,basico,profesional,enterprise"`
	RequireMFA  string           `json:"mfa_requerido" enum:"nadie,administradores,empleados"`
	Geolocation bool             `json:"geolocalizacion"`
	Policy      config.Overrides `json:"politica" doc:"The settings that it overrides."`
	SyncEnabled bool             `json:"sincronizacion_habilitada"`
	EmailLogin  bool             `json:"login_por_email"`
	LastSync    *time.Time       `json:"ultima_sincronizacion"`
	LastAccess  *time.Time       `json:"fecha_ultimo_acceso" doc:"The latest login of any of its people."`
	CreatedAt   time.Time        `json:"fecha_creacion"`
	UpdatedAt   time.Time        `json:"fecha_actualizacion"`
}

// InfoOf names a tenant.
func InfoOf(row *ent.Organizacion) TenantInfo {
	return TenantInfo{
		ID: row.ID, Code: row.Codigo, Subdomain: row.Subdominio, Name: row.RazonSocial, TradeName: text.OrNil(row.NombreComercial),
		Installation: string(row.TipoInstalacion), State: string(row.EstadoSuscripcion),
	}
}

// NotFound is the refusal for a tenant that does not exist, or not within the caller's sight.
func NotFound() *fault.Error {
	return fault.Say(fault.NotFound, i18n.T("No existe esa organización", "There is no such tenant"))
}

// Filter picks tenants. An empty field picks all.
type Filter struct {
	Search       string `query:"search" doc:"Part of the code, the subdomain or a name. Case and accents do not count."`
	State        string `query:"estado_suscripcion" enum:"trial,activo,suspendido,cancelado,moroso"`
	Installation string `query:"tipo_instalacion" enum:"cloud,onpremise,hybrid"`
	SortBy       string `query:"ordenar_por" enum:"fecha_creacion,fecha_ultimo_acceso" default:"fecha_creacion"`
	Order        string `query:"orden" enum:"asc,desc" default:"asc"`
}

// sort takes tenants in the order of their creation. Never is longer ago than any date.
func (f Filter) sort(tenants []Tenant) {
	if f.SortBy == "fecha_ultimo_acceso" {
		never := new(time.Time)
		slices.SortStableFunc(tenants, func(a, b Tenant) int { return cmp.Or(a.LastAccess, never).Compare(*cmp.Or(b.LastAccess, never)) })
	}
	if f.Order == "desc" {
		slices.Reverse(tenants)
	}
}

func (f Filter) rejects(row *ent.Organizacion) bool {
	names := strings.Join([]string{row.Codigo, row.Subdominio, row.RazonSocial, row.NombreComercial}, "\n")
	return f.State != "" && f.State != string(row.EstadoSuscripcion) ||
		f.Installation != "" && f.Installation != string(row.TipoInstalacion) ||
		!strings.Contains(text.Fold(names), text.Fold(strings.TrimSpace(f.Search)))
}

// Names lists every tenant for a superadmin, and their own for other staff. It is the cheap List.
func (s *Service) Names(ctx context.Context, by actor.Actor) ([]TenantInfo, error) {
	rows, err := s.visible(ctx, by)
	names := make([]TenantInfo, len(rows))
	for i, row := range rows {
		names[i] = InfoOf(row)
	}
	return names, err
}

// List describes the tenants that the caller may see.
func (s *Service) List(ctx context.Context, by actor.Actor, filter Filter) ([]Tenant, error) {
	rows, err := s.visible(ctx, by)
	if err != nil {
		return nil, err
	}
	tenants := []Tenant{}
	for _, row := range slices.DeleteFunc(rows, filter.rejects) {
		described, err := describe(ctx, s.DB.Client, row)
		if err != nil {
			return nil, err
		}
		tenants = append(tenants, described)
	}
	filter.sort(tenants)
	return tenants, nil
}

// Get describes a tenant.
func (s *Service) Get(ctx context.Context, by actor.Actor, id int) (Tenant, error) {
	return s.one(ctx, by, organizacion.ID(id))
}

// Find is Get by code.
func (s *Service) Find(ctx context.Context, by actor.Actor, code string) (Tenant, error) {
	return s.one(ctx, by, organizacion.Codigo(strings.ToLower(text.Clean(code, 2*maxCode))))
}

func (s *Service) one(ctx context.Context, by actor.Actor, which func(*entsql.Selector)) (Tenant, error) {
	rows, err := s.visible(ctx, by, which)
	if err != nil {
		return Tenant{}, err
	}
	if len(rows) == 0 {
		return Tenant{}, NotFound()
	}
	return describe(ctx, s.DB.Client, rows[0])
}

// visible reads tenants for staff: whoever holds a role.
func (s *Service) visible(ctx context.Context, by actor.Actor, where ...func(*entsql.Selector)) ([]*ent.Organizacion, error) {
	authority, err := access.Of(ctx, s.DB.Client, by, s.Clock.Now())
	if err != nil {
		return nil, err
	}
	if authority.Level == 0 {
		return nil, fault.New(fault.Forbidden)
	}
	query := s.DB.Organizacion.Query().Order(organizacion.ByID())
	if !authority.Super() {
		query.Where(organizacion.ID(authority.Tenant))
	}
	for _, condition := range where {
		query.Where(condition)
	}
	return query.All(ctx)
}

func describe(ctx context.Context, db *ent.Client, row *ent.Organizacion) (Tenant, error) {
	described := Tenant{
		TenantInfo: InfoOf(row), Branding: brandingOf(row), Plan: string(row.PlanSuscripcion), RequireMFA: string(row.MfaRequerido), Policy: overridesOf(row),
		Geolocation: row.Geolocalizacion,
		EmailLogin:  row.LoginPorEmail,
		SyncEnabled: row.SincronizacionHabilitada, LastSync: row.UltimaSincronizacion, CreatedAt: row.FechaCreacion, UpdatedAt: row.FechaModificacion,
	}
	latest, err := db.CuentaUsuario.Query().Where(cuentausuario.OrganizacionID(row.ID)).
		Order(cuentausuario.ByUltimoLogin(entsql.OrderDesc(), entsql.OrderNullsLast())).Select(cuentausuario.FieldUltimoLogin).First(ctx)
	if err == nil {
		described.LastAccess = latest.UltimoLogin
	} else if !ent.IsNotFound(err) {
		return Tenant{}, fmt.Errorf("read the tenant's last login: %w", err)
	}
	return described, nil
}
