package report

import (
	"context"
	"fmt"
	"strconv"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// UserFilter picks a page of accounts.
type UserFilter struct {
	Page         int    `query:"page" minimum:"1" default:"1"`
	Limit        int    `query:"limit" minimum:"1" maximum:"100" default:"20"`
	Search       string `query:"search" doc:"An id, or words that must all be in the names, nombre_usuario, email, DNI or phone, or be the tenant's code or subdomain. Case and accents do not count."`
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

func (f UserFilter) conditions(problems *fault.Fields, now time.Time) (where conditions) {
	if !f.Deleted {
		where.add(cuentausuario.EsEliminado(false))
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

// ofTenants is what the filter asks of an account's tenant.
func (f UserFilter) ofTenants(problems *fault.Fields) (where conditions) {
	where.oneOf(problems, organizacion.FieldTipoInstalacion, f.Installation, tenant.Installations...)
	where.oneOf(problems, organizacion.FieldEstadoSuscripcion, f.Subscription, tenant.States...)
	return where
}

// inTenants selects the accounts of the tenants that meet conditions. It names them, since
// the planner takes a join for one with average tenants, and may read every account to find none.
func (v view) inTenants(ctx context.Context, where conditions) (conditions, error) {
	if len(where) == 0 {
		return nil, nil
	}
	ids, err := v.Organizacion.Query().Where(where.apply).IDs(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the filter's tenants: %w", err)
	}
	// As literals, since a statement has room for only so many parameters.
	literals := make([]entsql.Querier, len(ids))
	for i, id := range ids {
		literals[i] = entsql.Raw(strconv.Itoa(id))
	}
	return conditions{entsql.FieldIn(cuentausuario.FieldOrganizacionID, literals...)}, nil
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
