package report

import (
	"context"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

const (
	defaultUsers = 20
	maxUsers     = 100
	maxSearch    = 200
)

// UserFilter picks a page of accounts.
type UserFilter struct {
	Page         int    `query:"page" minimum:"1" default:"1"`
	Limit        int    `query:"limit" minimum:"1" maximum:"100" default:"20"`
	Search       string `query:"search" doc:"An id, or words that must all be in the names, nombre_usuario, email, DNI or phone, or be the tenant's code. Case and accents do not count."`
	Active       string `query:"es_activo" doc:"true or false."`
	State        string `query:"estado" enum:"ACTIVA,INACTIVA,BLOQUEADA,PENDIENTE_VERIFICACION"`
	Kind         string `query:"tipo_usuario" enum:"CLIENTE,EMPLEADO"`
	Provider     string `query:"proveedor_autenticacion" enum:"local,google,azure_ad,oidc"`
	Installation string `query:"tipo_instalacion" enum:"cloud,onpremise,hybrid" doc:"The tenant's."`
	Subscription string `query:"estado_suscripcion" enum:"trial,activo,suspendido,cancelado,moroso" doc:"The tenant's."`
	Deleted      bool   `query:"incluir_eliminados"`
	SortBy       string `query:"ordenar_por" enum:"fecha_creacion,fecha_ultimo_acceso,nombre_usuario" default:"fecha_creacion"`
	Order        string `query:"orden" enum:"desc,asc" default:"desc"`
}

// UserPage is a page of accounts.
type UserPage struct {
	Users []User `json:"usuarios"`
	Total int    `json:"total_usuarios"`
	Pagination
	Tenant *tenant.TenantInfo `json:"cliente,omitempty" doc:"Present when the list is one tenant's."`
}

// Rows are those of this page.
func (p UserPage) Rows() []User { return p.Users }

// Users lists the accounts of one tenant, or with 0 of all that the caller may see.
func (s *Service) Users(ctx context.Context, by actor.Actor, tenantID int, filter UserFilter) (UserPage, error) {
	if filter.Search != "" {
		// What another program wrote a moment ago is found at once. A backlog is left to IndexSearch.
		if _, _, err := s.indexSome(ctx, unindexed); err != nil {
			return UserPage{}, err
		}
	}
	return read(ctx, s, by, access.ReadAccounts, func(v view) (page UserPage, err error) {
		var problems fault.Fields
		paging := newPaging(&problems, filter.Page, filter.Limit, defaultUsers, maxUsers)
		typed := text.Optional(&problems, "search", filter.Search, maxSearch)
		where, order := filter.conditions(&problems, v.now), filter.order(&problems)
		if err := problems.Err(); err != nil {
			return page, err
		}
		scope, err := v.scope(ctx, tenantID)
		if err != nil {
			return page, err
		}
		if scope != query.EveryTenant {
			row, err := v.Organizacion.Get(ctx, scope)
			if err != nil {
				return page, err
			}
			page.Tenant = new(tenant.InfoOf(row))
		}
		matches, err := v.search(ctx, typed)
		if err != nil {
			return page, err
		}
		where.add(inTenant(scope), matches.apply)
		query := v.CuentaUsuario.Query().Where(where.apply).Order(order).Offset(paging.offset()).Limit(paging.limit)
		if page.Users, err = v.users(ctx, query, false); err != nil {
			return page, err
		}
		exactUpTo := exactTotal
		if filter.Search != "" {
			exactUpTo = exactSearchTotal
		}
		page.Total, page.Pagination, err = paging.count(ctx, v, cuentausuario.Table, where, len(page.Users), exactUpTo)
		return page, err
	})
}

func (f UserFilter) conditions(problems *fault.Fields, now time.Time) (where conditions) {
	if !f.Deleted {
		where.add(cuentausuario.EsEliminado(false))
	}
	var ofTenant conditions
	ofTenant.oneOf(problems, organizacion.FieldTipoInstalacion, f.Installation, tenant.Installations...)
	ofTenant.oneOf(problems, organizacion.FieldEstadoSuscripcion, f.Subscription, tenant.States...)
	if len(ofTenant) > 0 {
		where.add(cuentausuario.HasOrganizacionWith(ofTenant.apply))
	}
	where.oneOf(problems, cuentausuario.FieldTipoUsuario, f.Kind, "CLIENTE", "EMPLEADO")
	where.oneOf(problems, cuentausuario.FieldProveedorAutenticacion, f.Provider, "local", "google", "azure_ad", "oidc")
	if active, given := parseBool(problems, "es_activo", f.Active); active {
		where.add(cuentausuario.EstadoNEQ(cuentausuario.EstadoINACTIVA))
	} else if given {
		where.add(cuentausuario.EstadoEQ(cuentausuario.EstadoINACTIVA))
	}
	if f.State != "" {
		state := choose(problems, "estado", f.State, "ACTIVA", "INACTIVA", "BLOQUEADA", "PENDIENTE_VERIFICACION")
		where.add(inState(cuentausuario.Estado(state), now))
	}
	return where
}

// inState selects the accounts for which person.StateNow gives a state.
func inState(state cuentausuario.Estado, now time.Time) predicate.CuentaUsuario {
	switch state {
	case cuentausuario.EstadoINACTIVA:
		return cuentausuario.EstadoEQ(state)
	case cuentausuario.EstadoBLOQUEADA:
		return cuentausuario.And(
			cuentausuario.EstadoIn(state, cuentausuario.EstadoPENDIENTE_VERIFICACION), cuentausuario.BloqueadoHastaGT(now))
	}
	stored := cuentausuario.EstadoEQ(state)
	if state == cuentausuario.EstadoACTIVA {
		stored = cuentausuario.EstadoIn(state, cuentausuario.EstadoBLOQUEADA)
	}
	return cuentausuario.And(stored, cuentausuario.Or(cuentausuario.BloqueadoHastaIsNil(), cuentausuario.BloqueadoHastaLTE(now)))
}

// order is spelt as the idx_informe_* indexes are.
func (f UserFilter) order(problems *fault.Fields) func(*entsql.Selector) {
	direction := newDirection(problems, f.Order)
	switch choose(problems, "ordenar_por", f.SortBy, "fecha_creacion", "fecha_ultimo_acceso", "nombre_usuario") {
	case "nombre_usuario":
		return direction.by("coalesce(nombre_usuario, email)", "id")
	case "fecha_ultimo_acceso":
		// Never is longer ago than any date.
		order := "ultimo_login ASC NULLS FIRST, id ASC"
		if direction == descending {
			order = "ultimo_login DESC NULLS LAST, id DESC"
		}
		return func(selector *entsql.Selector) { selector.OrderExpr(entsql.Raw(order)) }
	}
	return direction.by("fecha_creacion", "id")
}
