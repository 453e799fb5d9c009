package report

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

const (
	defaultLogs = 50
	maxLogs     = 200
)

// AuthLog is a row of the audit log.
type AuthLog struct {
	ID          uuid.UUID          `json:"log_id"`
	At          time.Time          `json:"fecha_evento"`
	TenantID    int                `json:"cliente_id"`
	Tenant      *tenant.TenantInfo `json:"cliente"`
	UserID      *uuid.UUID         `json:"usuario_id"`
	User        *UserInfo          `json:"usuario"`
	Event       string             `json:"evento"`
	Attempted   *string            `json:"nombre_usuario_intento" doc:"The email or name in a failure, or in a row with no account."`
	Description string             `json:"descripcion"`
	Succeeded   bool               `json:"exito"`
	ErrorCode   *string            `json:"codigo_error" doc:"What the caller was told."`
	Cause       *string            `json:"motivo_fallo" doc:"The true reason."`
	IP          *string            `json:"ip_address"`
	UserAgent   *string            `json:"user_agent"`
	Device      *string            `json:"device_info"`
	Location    *string            `json:"geolocation"`
	Metadata    json.RawMessage    `json:"metadata_json"`
	Actor       *Actor             `json:"realizado_por" doc:"Who did it, when that was staff, authctl or an app."`
	Reason      *string            `json:"motivo" doc:"Why, if it was said."`
	Origin      string             `json:"origen_log" enum:"central,local" doc:"local at a shop that syncs with a centre, and otherwise central. Neither has the other's log."`
}

// LogFilter picks a page of the audit log.
type LogFilter struct {
	Tenant    int    `query:"cliente_id" minimum:"1"`
	Page      int    `query:"page" minimum:"1" default:"1"`
	Limit     int    `query:"limit" minimum:"1" maximum:"200" default:"50"`
	User      string `query:"usuario_id" doc:"An account's id."`
	Event     string `query:"evento" doc:"An event's name, such as login_failed."`
	Succeeded string `query:"exito" doc:"true or false."`
	IP        string `query:"ip_address"`
	Reads
	Dates
	Cursor
	SortBy string `query:"ordenar_por" default:"fecha_evento" doc:"fecha_evento or, except in the unified activity, evento, exito, ip_address or cliente_id."`
	Order  string `query:"orden" enum:"desc,asc" default:"desc"`
}

// AuthLogPage is a page of the audit log.
type AuthLogPage struct {
	Logs  []AuthLog `json:"logs"`
	Total int       `json:"total_logs"`
	Pagination
}

// Rows are those of this page.
func (p AuthLogPage) Rows() []AuthLog { return p.Logs }

// AuthLogs lists the audit log.
func (s *Service) AuthLogs(ctx context.Context, by actor.Actor, filter LogFilter) (AuthLogPage, error) {
	return read(ctx, s, by, access.ReadAudit, func(v view) (AuthLogPage, error) { return v.authLogPage(ctx, filter) })
}

func (v view) authLogPage(ctx context.Context, filter LogFilter) (page AuthLogPage, err error) {
	var problems fault.Fields
	key := chooseKey(&problems, filter.SortBy, authKeys, map[string]bool{
		"evento": filter.Event != "", "exito": filter.Event != "" || filter.Succeeded != "",
		"ip_address": filter.IP != "", "cliente_id": filter.Tenant != 0 || !v.authority.Super(),
	})
	asked := newLogPage(&problems, filter.Page, filter.Limit, filter.Cursor, key, filter.Order)
	where, err := filter.conditions(ctx, v, &problems)
	if err != nil {
		return page, err
	}
	logs, err := v.sortedAuthLogs(ctx, where, asked)
	if err != nil {
		return page, err
	}
	page.Logs, page.Total, page.Pagination, err = asked.cut(logs, v.counting(ctx, logautenticacion.Table, where))
	return page, err
}

// AuthLog reads one row of the audit log.
func (s *Service) AuthLog(ctx context.Context, by actor.Actor, id uuid.UUID) (AuthLog, error) {
	return read(ctx, s, by, access.ReadAudit, func(v view) (AuthLog, error) {
		logs, err := v.authLogs(ctx, v.LogAutenticacion.Query().Where(logautenticacion.ID(id)))
		if err != nil {
			return AuthLog{}, err
		}
		if len(logs) == 0 || !v.authority.Reaches(logs[0].TenantID) {
			return AuthLog{}, fault.New(fault.NotFound)
		}
		return logs[0], nil
	})
}

// conditions fails with the filter's problems and those already found, before it looks anything up.
func (f LogFilter) conditions(ctx context.Context, v view, problems *fault.Fields) (conditions, error) {
	where := conditions{within(logautenticacion.FieldFechaEvento, f.span(problems))}
	if !f.IncludeReads && f.Event == "" {
		where.add(notARead)
	}
	where.event(problems, "evento", f.Event)
	if succeeded, given := parseBool(problems, "exito", f.Succeeded); succeeded {
		where.add(logautenticacion.ResultadoEQ(logautenticacion.ResultadoEXITOSO))
	} else if given {
		where.add(logautenticacion.ResultadoEQ(logautenticacion.ResultadoFALLIDO))
	}
	if f.IP != "" {
		where.add(query.Equal(logautenticacion.FieldIPAddress, parseAddress(problems, f.IP), query.OfOnePerson))
	}
	return v.narrow(ctx, problems, where, f.Tenant, logautenticacion.FieldCuentaUsuarioID, f.User)
}

// narrow keeps a log's conditions to a tenant and, if one is named, to an account.
func (v view) narrow(ctx context.Context, problems *fault.Fields, where conditions, tenantID int, accountColumn, account string) (conditions, error) {
	id, named := parseAccount(problems, account)
	if err := problems.Err(); err != nil {
		return nil, err
	}
	scope, err := v.scope(ctx, tenantID)
	if scope != query.EveryTenant {
		where.add(query.Equal(logautenticacion.FieldOrganizacionID, scope, query.OfOneTenant))
	}
	if err != nil || !named {
		return where, err
	}
	where.add(query.Equal(accountColumn, id.String(), query.OfOnePerson))
	return where, v.requireAccount(ctx, id)
}

// authLogs describes the rows that a query finds.
func (v view) authLogs(ctx context.Context, query *ent.LogAutenticacionQuery) ([]AuthLog, error) {
	rows, err := query.All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the audit log: %w", err)
	}
	if len(rows) == 0 {
		return []AuthLog{}, nil
	}
	var accounts []uuid.UUID
	var tenants []int
	metadata := make([]audit.Metadata, len(rows))
	for i, row := range rows {
		metadata[i] = audit.MetadataOf(row)
		accounts, tenants = appendSet(accounts, row.CuentaUsuarioID, &metadata[i].Admin), append(tenants, row.OrganizacionID)
	}
	names, err := v.names(ctx, accounts, tenants)
	logs := make([]AuthLog, len(rows))
	for i, row := range rows {
		event := audit.EventOf(row.TipoEvento, row.Resultado, row.CodigoError)
		log := AuthLog{
			ID: row.ID, At: row.FechaEvento, TenantID: row.OrganizacionID, Tenant: names.tenants[row.OrganizacionID],
			UserID: row.CuentaUsuarioID, User: lookUp(names.users, row.CuentaUsuarioID),
			Event: event.Name, Description: event.Description.In(v.lang), Succeeded: row.Resultado == logautenticacion.ResultadoEXITOSO,
			ErrorCode: text.OrNil(row.CodigoError), Cause: text.OrNil(row.MotivoFallo),
			IP: text.OrNil(row.IPAddress), UserAgent: text.OrNil(row.UserAgent), Location: text.OrNil(row.Ubicacion), Metadata: row.Metadata,
		}
		if row.TipoEvento == audit.AdministrativeAccess && !v.authority.Super() {
			log.Metadata = nil // a superadmin's reads are logged in their own tenant, and name the others
		}
		log.Actor, log.Reason, log.Origin = names.actor(metadata[i]), text.OrNil(metadata[i].Reason), v.origin
		if !log.Succeeded || log.UserID == nil {
			log.Attempted = text.OrNil(cmp.Or(metadata[i].Typed, row.EmailIntento))
		}
		if row.UserAgent != "" {
			log.Device = new(device.Name(row.UserAgent).In(v.lang))
		}
		logs[i] = log
	}
	return logs, err
}
