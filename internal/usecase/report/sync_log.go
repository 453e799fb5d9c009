package report

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// SyncLog is what sync did to one account.
type SyncLog struct {
	ID            uuid.UUID              `json:"log_id"`
	At            time.Time              `json:"fecha_sincronizacion"`
	TenantID      int                    `json:"cliente_id" doc:"The account's tenant."`
	Tenant        *tenant.TenantInfo     `json:"cliente"`
	OriginID      *int                   `json:"cliente_origen_id"`
	Origin        *tenant.TenantInfo     `json:"cliente_origen"`
	DestinationID *int                   `json:"cliente_destino_id"`
	Destination   *tenant.TenantInfo     `json:"cliente_destino"`
	Installation  *string                `json:"instalacion" doc:"The other installation."`
	UserID        uuid.UUID              `json:"usuario_id"`
	User          *UserInfo              `json:"usuario"`
	Type          string                 `json:"tipo_sincronizacion"`
	Direction     string                 `json:"direccion"`
	Operation     string                 `json:"operacion"`
	State         string                 `json:"estado"`
	Error         *string                `json:"mensaje_error"`
	Fields        []string               `json:"campos_sincronizados"`
	Changes       map[string]FieldChange `json:"cambios_detectados"`
	DigestBefore  *string                `json:"hash_antes" doc:"A digest of the synced profile, which holds no credential."`
	DigestAfter   *string                `json:"hash_despues"`
	ExecutorID    *uuid.UUID             `json:"usuario_ejecutor_id"`
	Executor      *UserInfo              `json:"usuario_ejecutor"`
	Operator      *string                `json:"operador" doc:"user@host, for a run from authctl."`
	Milliseconds  int                    `json:"duracion_ms"`
}

// FieldChange is a field before and after a sync operation.
type FieldChange struct {
	Before string `json:"antes"`
	After  string `json:"despues"`
}

// SyncFilter picks a page of the sync log.
type SyncFilter struct {
	Tenant      int    `query:"cliente_id" minimum:"1" doc:"The account's tenant."`
	Origin      int    `query:"cliente_origen_id" minimum:"1"`
	Destination int    `query:"cliente_destino_id" minimum:"1"`
	Page        int    `query:"page" minimum:"1" default:"1"`
	Limit       int    `query:"limit" minimum:"1" maximum:"200" default:"50"`
	User        string `query:"usuario_id" doc:"An account's id."`
	Type        string `query:"tipo_sincronizacion" enum:"manual,push_auto,pull_auto,scheduled"`
	Direction   string `query:"direccion" enum:"push,pull,bidireccional"`
	Operation   string `query:"operacion" enum:"create,update,delete"`
	State       string `query:"estado" enum:"exitoso,fallido,parcial,pendiente"`
	Dates
	Cursor
	SortBy string `query:"ordenar_por" enum:"fecha_sincronizacion,tipo_sincronizacion,direccion,operacion,estado,duracion_ms" default:"fecha_sincronizacion"`
	Order  string `query:"orden" enum:"desc,asc" default:"desc"`
}

var syncKeys = []sortKey[SyncLog]{
	{name: "fecha_sincronizacion"},
	{name: "tipo_sincronizacion", column: "tipo_sincronizacion", text: func(l SyncLog) string { return l.Type }},
	{name: "direccion", column: "direccion", text: func(l SyncLog) string { return l.Direction }},
	{name: "operacion", column: "operacion", text: func(l SyncLog) string { return l.Operation }},
	{name: "estado", column: "estado", text: func(l SyncLog) string { return l.State }},
	{name: "duracion_ms", column: "duracion_ms", number: func(l SyncLog) int { return l.Milliseconds }},
}

// SyncLogPage is a page of the sync log.
type SyncLogPage struct {
	Logs  []SyncLog `json:"logs"`
	Total int       `json:"total_logs"`
	Pagination
}

// Rows are those of this page.
func (p SyncLogPage) Rows() []SyncLog { return p.Logs }

// SyncLogs lists the sync log. A row belongs to its account's tenant, whichever its two ends are.
func (s *Service) SyncLogs(ctx context.Context, by actor.Actor, filter SyncFilter) (SyncLogPage, error) {
	return read(ctx, s, by, access.ReadAudit, func(v view) (page SyncLogPage, err error) {
		var problems fault.Fields
		key := chooseKey(&problems, filter.SortBy, syncKeys, map[string]bool{
			"tipo_sincronizacion": filter.Type != "", "direccion": filter.Direction != "", "operacion": filter.Operation != "", "estado": filter.State != "",
		})
		asked := newLogPage(&problems, filter.Page, filter.Limit, filter.Cursor, key, filter.Order)
		where, err := filter.conditions(ctx, v, &problems)
		if err != nil {
			return page, err
		}
		logs, err := v.syncLogs(ctx, v.LogSincronizacionUsuario.Query().Where(where.apply).
			Order(asked.seek(syncColumns)).Offset(asked.skipped()).Limit(asked.fetched()))
		if err != nil {
			return page, err
		}
		page.Logs, page.Total, page.Pagination, err = asked.cut(logs, v.counting(ctx, synclog.Table, where))
		return page, err
	})
}

// RecentSyncFailures counts the sync operations that failed in the last 24 hours, in one tenant or with 0 in all.
func (s *Service) RecentSyncFailures(ctx context.Context, by actor.Actor, tenantID int) (int, error) {
	return read(ctx, s, by, access.ReadAudit, func(v view) (int, error) {
		scope, err := v.scope(ctx, tenantID)
		if err != nil {
			return 0, err
		}
		return v.LogSincronizacionUsuario.Query().
			Where(inTenant(scope), synclog.EstadoEQ(synclog.EstadoFallido), synclog.FechaSincronizacionGT(v.now.Add(-24*time.Hour))).Count(ctx)
	})
}

func (f SyncFilter) conditions(ctx context.Context, v view, problems *fault.Fields) (conditions, error) {
	where := conditions{within(synclog.FieldFechaSincronizacion, f.span(problems))}
	where.oneOf(problems, synclog.FieldTipoSincronizacion, f.Type, "manual", "push_auto", "pull_auto", "scheduled")
	where.oneOf(problems, synclog.FieldDireccion, f.Direction, "push", "pull", "bidireccional")
	where.oneOf(problems, synclog.FieldOperacion, f.Operation, "create", "update", "delete")
	where.oneOf(problems, synclog.FieldEstado, f.State, "exitoso", "fallido", "parcial", "pendiente")
	if f.Origin != 0 {
		where.add(synclog.ClienteOrigenID(f.Origin))
	}
	if f.Destination != 0 {
		where.add(synclog.ClienteDestinoID(f.Destination))
	}
	where, err := v.narrow(ctx, problems, where, f.Tenant, synclog.FieldUsuarioID, f.User)
	if fault.Is(err, fault.AccountNotFound) {
		// An account that sync refused to create has rows all the same.
		id, _ := parseAccount(problems, f.User)
		scope, _ := v.scope(ctx, 0) // which reads nothing
		if logged, unread := v.LogSincronizacionUsuario.Query().Where(inTenant(scope), synclog.UsuarioID(id)).Exist(ctx); logged || unread != nil {
			err = unread
		}
	}
	for _, end := range []int{f.Origin, f.Destination} {
		if err == nil {
			_, err = v.scope(ctx, end)
		}
	}
	return where, err
}

// syncLogs describes the rows that a query finds.
func (v view) syncLogs(ctx context.Context, query *ent.LogSincronizacionUsuarioQuery) ([]SyncLog, error) {
	rows, err := query.All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the sync log: %w", err)
	}
	var accounts []uuid.UUID
	var tenants []int
	for _, row := range rows {
		accounts = appendSet(accounts, &row.UsuarioID, row.UsuarioEjecutorID)
		tenants = appendSet(tenants, &row.OrganizacionID, row.ClienteOrigenID, row.ClienteDestinoID)
	}
	names, err := v.names(ctx, accounts, tenants)
	logs := make([]SyncLog, len(rows))
	for i, row := range rows {
		logs[i] = SyncLog{
			ID: row.ID, At: row.FechaSincronizacion, TenantID: row.OrganizacionID, Tenant: names.tenants[row.OrganizacionID],
			OriginID: row.ClienteOrigenID, Origin: lookUp(names.tenants, row.ClienteOrigenID),
			DestinationID: row.ClienteDestinoID, Destination: lookUp(names.tenants, row.ClienteDestinoID),
			Installation: text.OrNil(row.Instalacion), UserID: row.UsuarioID, User: names.users[row.UsuarioID],
			Type: string(row.TipoSincronizacion), Direction: string(row.Direccion), Operation: string(row.Operacion), State: string(row.Estado),
			Error: text.OrNil(row.MensajeError), Fields: append([]string{}, row.CamposSincronizados...), Changes: map[string]FieldChange{},
			DigestBefore: text.OrNil(row.HashAntes), DigestAfter: text.OrNil(row.HashDespues),
			ExecutorID: row.UsuarioEjecutorID, Executor: lookUp(names.users, row.UsuarioEjecutorID),
			Operator: text.OrNil(row.Operador), Milliseconds: row.DuracionMs,
		}
		for field, change := range row.CambiosDetectados {
			logs[i].Changes[field] = FieldChange{Before: change.Antes, After: change.Despues}
		}
	}
	return logs, err
}
