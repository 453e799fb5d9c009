package tenant

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
)

const (
	maxCode      = 50
	maxSubdomain = 63
	maxName      = 200
)

// The values of a tenant's closed lists.
var (
	Installations = []string{"cloud", "onpremise", "hybrid"}
	States        = []string{"trial", "activo", "suspendido", "cancelado", "moroso"}
	Plans         = []string{"trial", "basico", "profesional", "enterprise"}
	MFAScopes     = []string{"nadie", "administradores", "empleados"}
)

var (
	codeForm      = regexp.MustCompile(`^[a-z0-9]([a-z0-9_-]*[a-z0-9])?$`)
	subdomainForm = regexp.MustCompile(`^[a-z0-9]([a-z0-9-]*[a-z0-9])?$`)
)

// TenantEdit changes the fields that are set. A code never changes: redirect URIs and scripts hold it.
type TenantEdit struct {
	Subdomain    *string          `json:"subdominio,omitempty"`
	Name         *string          `json:"razon_social,omitempty"`
	TradeName    *string          `json:"nombre_comercial,omitempty"`
	Installation *string          `json:"tipo_instalacion,omitempty" enum:"cloud,onpremise,hybrid"`
	State        *string          `json:"estado_suscripcion,omitempty" enum:"trial,activo,suspendido,cancelado,moroso"`
	Plan         *string          `json:"plan_suscripcion,omitempty" enum:"trial,basico,profesional,enterprise"`
	RequireMFA   *string          `json:"mfa_requerido,omitempty" enum:"nadie,administradores,empleados"`
	Geolocation  *bool            `json:"geolocalizacion,omitempty" doc:"Whether its people's addresses are turned into places. It turns off when the tenant becomes on-premise, unless it is given then."`
	SyncEnabled  *bool            `json:"sincronizacion_habilitada,omitempty"`
	EmailLogin   *bool            `json:"login_por_email,omitempty" doc:"Whether its customers may sign in with a mailed code."`
	Policy       config.Overrides `json:"politica,omitempty" doc:"Settings to override, by name. An empty value removes one; the others stay."`
	BrandEdit
}

// NewTenant needs a code, a subdomain and a name.
type NewTenant struct {
	Code string `json:"codigo_cliente"`
	TenantEdit
}

// Create adds a tenant, for a superadmin.
func (s *Service) Create(ctx context.Context, by actor.Actor, in NewTenant) (created Tenant, err error) {
	act := audit.Act{Needs: access.Superadmin, Object: in.Code}
	err = s.Audit.Administer(ctx, by, act, func(tx *database.Tx, _ access.Authority) error {
		now := s.Clock.Now()
		var problems fault.Fields
		code := label(&problems, "codigo_cliente", in.Code, maxCode, codeForm)
		if in.Subdomain == nil {
			problems.Add(fault.Required("subdominio"))
		}
		if in.Name == nil {
			problems.Add(fault.Required("razon_social"))
		}
		create := tx.Organizacion.Create().SetCodigo(code).SetFechaCreacion(now).SetFechaModificacion(now)
		in.unplace(create.Mutation(), "")
		if err := s.apply(&problems, create.Mutation(), in.TenantEdit, config.Overrides{}); err != nil {
			return err
		}
		row, err := create.Save(ctx)
		if err != nil {
			return explain(err)
		}
		if err := in.storeLogo(ctx, tx, row.ID); err != nil {
			return explain(err)
		}
		created, err = s.record(ctx, tx, by, "tenant.create", row, nil)
		return err
	})
	return created, err
}

// Update edits a tenant, for a superadmin. Suspending that of the last superadmin is a Conflict.
func (s *Service) Update(ctx context.Context, by actor.Actor, id int, edit TenantEdit) (updated Tenant, err error) {
	act := audit.Act{Needs: access.Superadmin, Object: strconv.Itoa(id)}
	err = s.Audit.Administer(ctx, by, act, func(tx *database.Tx, _ access.Authority) error {
		now := s.Clock.Now()
		return access.KeepingASuperadmin(ctx, tx, now, func() error {
			row, err := tx.Organizacion.Query().Where(organizacion.ID(id), tx.ForUpdate()).Only(ctx)
			if err != nil {
				return explain(err)
			}
			update := row.Update()
			edit.unplace(update.Mutation(), row.TipoInstalacion)
			if err := s.apply(new(fault.Fields), update.Mutation(), edit, overridesOf(row)); err != nil {
				return err
			}
			fields := update.Mutation().Fields()
			if row, err = update.SetFechaModificacion(now).Save(ctx); err != nil {
				return explain(err)
			}
			if err := edit.storeLogo(ctx, tx, row.ID); err != nil {
				return explain(err)
			}
			updated, err = s.record(ctx, tx, by, "tenant.update", row, fields)
			return err
		})
	})
	return updated, err
}

// unplace turns geolocation off for a tenant that becomes on-premise, since it would tell where the shop is.
// It comes before apply, so that an edit which asks for it has the last word.
func (e TenantEdit) unplace(row *ent.OrganizacionMutation, was organizacion.TipoInstalacion) {
	const onPremise = organizacion.TipoInstalacionOnpremise
	if e.Installation != nil && *e.Installation == string(onPremise) && was != onPremise {
		row.SetGeolocalizacion(false)
	}
}

// apply puts an edit in a mutation, and fails with its problems and those already found.
func (s *Service) apply(problems *fault.Fields, row *ent.OrganizacionMutation, edit TenantEdit, overrides config.Overrides) error {
	if edit.Subdomain != nil {
		row.SetSubdominio(label(problems, "subdominio", *edit.Subdomain, maxSubdomain, subdomainForm))
	}
	if edit.Name != nil {
		row.SetRazonSocial(text.Required(problems, "razon_social", *edit.Name, maxName))
	}
	if edit.TradeName != nil {
		row.SetNombreComercial(text.Optional(problems, "nombre_comercial", *edit.TradeName, maxName))
	}
	setOneOf(problems, "tipo_instalacion", edit.Installation, Installations, row.SetTipoInstalacion)
	setOneOf(problems, "estado_suscripcion", edit.State, States, row.SetEstadoSuscripcion)
	setOneOf(problems, "plan_suscripcion", edit.Plan, Plans, row.SetPlanSuscripcion)
	setOneOf(problems, "mfa_requerido", edit.RequireMFA, MFAScopes, row.SetMfaRequerido)
	if edit.SyncEnabled != nil {
		row.SetSincronizacionHabilitada(*edit.SyncEnabled)
	}
	if edit.EmailLogin != nil {
		row.SetLoginPorEmail(*edit.EmailLogin)
	}
	if edit.Geolocation != nil {
		row.SetGeolocalizacion(*edit.Geolocation)
	}
	edit.applyBrand(problems, row)
	if len(edit.Policy) > 0 {
		for name, value := range edit.Policy {
			known := slices.ContainsFunc(config.PolicySettings(), func(setting config.Setting) bool { return setting.Name == name })
			if overrides[name] = strings.TrimSpace(value); known && overrides[name] == "" {
				delete(overrides, name)
			}
		}
		_, err := s.Rules.Base.With(overrides)
		if refusal, refused := fault.As(err); refused {
			for _, detail := range refusal.Details {
				detail.Field = "politica." + detail.Field
				problems.Add(detail)
			}
		}
		row.SetPolitica(overrides)
	}
	return problems.Err()
}

func setOneOf[T ~string](problems *fault.Fields, field string, value *string, allowed []string, set func(T)) {
	switch {
	case value == nil:
	case slices.Contains(allowed, *value):
		set(T(*value))
	default:
		problems.Add(fault.NotOneOf(field, allowed...))
	}
}

// label checks a name that goes in URLs, and returns it in lower case.
func label(problems *fault.Fields, field, value string, limit int, form *regexp.Regexp) string {
	before := len(*problems)
	if value = text.Required(problems, field, strings.ToLower(value), limit); len(*problems) == before && !form.MatchString(value) {
		problems.Add(fault.Malformed(field, i18n.T(
			"Admite letras sin tilde, números y guiones entre ellos", "May have unaccented letters, digits, and hyphens between them")))
	}
	return value
}

// overridesOf returns a copy, which is never nil.
func overridesOf(row *ent.Organizacion) config.Overrides {
	overrides := config.Overrides{}
	maps.Copy(overrides, row.Politica)
	return overrides
}

func explain(err error) error {
	switch {
	case ent.IsNotFound(err):
		return NotFound()
	case database.IsDuplicate(err):
		return fault.Say(fault.Conflict, i18n.T("Otra organización ya tiene ese código o ese subdominio", "Another tenant has that code or that subdomain"))
	}
	return fmt.Errorf("store the tenant: %w", err)
}

func (s *Service) record(ctx context.Context, tx *database.Tx, by actor.Actor, action string, row *ent.Organizacion, fields []string) (Tenant, error) {
	meta := audit.Metadata{Action: action, Object: row.Codigo, Fields: fields}
	if err := s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.ConfigurationChange, Tenant: row.ID, Meta: meta}); err != nil {
		return Tenant{}, err
	}
	return describe(ctx, tx.Client, row)
}
