package report

import (
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/logautenticacion"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// maxActivityDepth bounds paging, since a page is cut from all that comes before it in both logs.
const maxActivityDepth = 10_000

// ActivityFilter picks a page of both logs together. Sync has no evento or ip_address, so either filter leaves it out.
type ActivityFilter struct {
	LogFilter
	Source string `query:"tipo_actividad" enum:"todos,autenticacion,sincronizacion" default:"todos"`
}

// ActivityEntry is a row of either log: what both have, and then the row itself.
type ActivityEntry struct {
	Source    string             `json:"tipo_actividad" enum:"autenticacion,sincronizacion"`
	ID        uuid.UUID          `json:"log_id"`
	At        time.Time          `json:"fecha_evento"`
	Event     string             `json:"evento" doc:"For sync: sync_create, sync_update or sync_delete."`
	Succeeded bool               `json:"exito"`
	TenantID  int                `json:"cliente_id"`
	Tenant    *tenant.TenantInfo `json:"cliente"`
	UserID    *uuid.UUID         `json:"usuario_id"`
	User      *UserInfo          `json:"usuario"`
	Auth      *AuthLog           `json:"autenticacion,omitempty"`
	Sync      *SyncLog           `json:"sincronizacion,omitempty"`
}

// ActivityPage is a page of both logs.
type ActivityPage struct {
	Logs  []ActivityEntry `json:"logs"`
	Total int             `json:"total_logs"`
	Pagination
}

// Activity lists the audit log and the sync log as one, by date.
func (s *Service) Activity(ctx context.Context, by actor.Actor, filter ActivityFilter) (ActivityPage, error) {
	return read(ctx, s, by, access.ReadAudit, func(v view) (ActivityPage, error) {
		var problems fault.Fields
		paging, direction := newPaging(&problems, filter.Page, filter.Limit, defaultLogs, maxLogs), newDirection(&problems, filter.Order)
		source := choose(&problems, "tipo_actividad", filter.Source, "todos", "autenticacion", "sincronizacion")
		choose(&problems, "ordenar_por", filter.SortBy, "fecha_evento")
		depth := paging.page * paging.limit
		if depth > maxActivityDepth {
			why := i18n.T("Solo alcanza las primeras %s filas; acote las fechas", "Reaches only the first %s rows; narrow the dates")
			problems.Add(fault.Malformed("page", why.With(strconv.Itoa(maxActivityDepth))))
		}
		where, err := filter.conditions(ctx, v, &problems)
		var merged ActivityPage
		if err == nil && source != "sincronizacion" {
			err = merged.addAuth(ctx, v, where, direction, depth)
		}
		if err == nil && source != "autenticacion" && filter.Event == "" && filter.IP == "" {
			err = merged.addSync(ctx, v, filter.LogFilter, direction, depth)
		}
		slices.SortStableFunc(merged.Logs, func(a, b ActivityEntry) int {
			if direction == descending {
				return b.At.Compare(a.At)
			}
			return a.At.Compare(b.At)
		})
		if err != nil {
			return ActivityPage{}, err
		}
		onPage := merged.Logs[min(paging.offset(), len(merged.Logs)):min(depth, len(merged.Logs))]
		page := ActivityPage{Logs: append([]ActivityEntry{}, onPage...), Total: merged.Total, Pagination: paging.of(merged.Total, merged.Estimated)}
		page.Cutoff = filter.cutoff(v.now)
		return page, nil
	})
}

func (p *ActivityPage) addAuth(ctx context.Context, v view, where conditions, direction direction, depth int) error {
	logs, err := v.authLogs(ctx, v.LogAutenticacion.Query().Where(where.apply).
		Order(direction.by(logautenticacion.FieldFechaEvento, logautenticacion.FieldID)).Limit(depth))
	if err != nil {
		return err
	}
	for _, log := range logs {
		p.Logs = append(p.Logs, ActivityEntry{
			Source: "autenticacion", ID: log.ID, At: log.At, Event: log.Event, Succeeded: log.Succeeded,
			TenantID: log.TenantID, Tenant: log.Tenant, UserID: log.UserID, User: log.User, Auth: &log,
		})
	}
	return p.addTotal(ctx, v, logautenticacion.Table, where)
}

func (p *ActivityPage) addSync(ctx context.Context, v view, filter LogFilter, direction direction, depth int) error {
	var problems fault.Fields
	where, err := SyncFilter{Tenant: filter.Tenant, User: filter.User, Dates: filter.Dates, Cutoff: filter.Cutoff}.conditions(ctx, v, &problems)
	if err != nil {
		return err
	}
	if succeeded, given := parseBool(&problems, "exito", filter.Succeeded); succeeded {
		where.add(synclog.EstadoEQ(synclog.EstadoExitoso))
	} else if given {
		where.add(synclog.EstadoNEQ(synclog.EstadoExitoso))
	}
	logs, err := v.syncLogs(ctx, v.LogSincronizacionUsuario.Query().Where(where.apply).
		Order(direction.by(synclog.FieldFechaSincronizacion, synclog.FieldID)).Limit(depth))
	if err != nil {
		return err
	}
	for _, log := range logs {
		p.Logs = append(p.Logs, ActivityEntry{
			Source: "sincronizacion", ID: log.ID, At: log.At, Event: "sync_" + log.Operation, Succeeded: log.State == string(synclog.EstadoExitoso),
			TenantID: log.TenantID, Tenant: log.Tenant, UserID: &log.UserID, User: log.User, Sync: &log,
		})
	}
	return p.addTotal(ctx, v, synclog.Table, where)
}

func (p *ActivityPage) addTotal(ctx context.Context, v view, table string, where conditions) error {
	total, estimated, err := query.Count(ctx, v.Tx, table, where.apply, exactTotal)
	p.Total, p.Estimated = p.Total+total, p.Estimated || estimated
	return err
}
