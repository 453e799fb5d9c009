package report

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/logautenticacion"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// maxActivityDepth bounds paging by number, since a page is cut from all that comes before it in both logs.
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
	return read(ctx, s, by, access.ReadAudit, func(v view) (page ActivityPage, err error) {
		var problems fault.Fields
		byDate := chooseKey(&problems, filter.SortBy, []sortKey[ActivityEntry]{{name: "fecha_evento"}}, nil)
		both := merger{view: v, asked: newLogPage(&problems, filter.Page, filter.Limit, filter.Cursor, byDate, filter.Order)}
		source := choose(&problems, "tipo_actividad", filter.Source, "todos", "autenticacion", "sincronizacion")
		if both.asked.skipped()+both.asked.limit > maxActivityDepth {
			why := i18n.T("Solo alcanza las primeras %s filas; use cursor o acote las fechas", "Reaches only the first %s rows; use cursor or narrow the dates")
			problems.Add(fault.Malformed("page", why.With(strconv.Itoa(maxActivityDepth))))
		}
		where, err := filter.conditions(ctx, v, &problems)
		if err == nil && source != "sincronizacion" {
			err = both.addAuth(ctx, where)
		}
		if err == nil && source != "autenticacion" && filter.Event == "" && filter.IP == "" {
			err = both.addSync(ctx, filter.LogFilter)
		}
		if err != nil {
			return page, err
		}
		page.Logs, page.Total, page.Pagination, err = both.asked.cut(both.merged(), both.count)
		return page, err
	})
}

// merger gathers from each log all that a page could hold.
type merger struct {
	view
	asked   logPage[ActivityEntry]
	entries []ActivityEntry
	counts  []func(exactUpTo int) (int, bool, error)
}

func (m *merger) depth() int { return m.asked.skipped() + m.asked.fetched() }

func (m *merger) addAuth(ctx context.Context, where conditions) error {
	logs, err := m.authLogs(ctx, m.LogAutenticacion.Query().Where(where.apply).Order(m.asked.seek(authColumns)).Limit(m.depth()))
	for _, log := range logs {
		m.entries = append(m.entries, ActivityEntry{
			Source: "autenticacion", ID: log.ID, At: log.At, Event: log.Event, Succeeded: log.Succeeded,
			TenantID: log.TenantID, Tenant: log.Tenant, UserID: log.UserID, User: log.User, Auth: &log,
		})
	}
	m.counts = append(m.counts, m.counting(ctx, logautenticacion.Table, where))
	return err
}

func (m *merger) addSync(ctx context.Context, filter LogFilter) error {
	var problems fault.Fields
	where, err := SyncFilter{Tenant: filter.Tenant, User: filter.User, Dates: filter.Dates}.conditions(ctx, m.view, &problems)
	if err != nil {
		return err
	}
	if succeeded, given := parseBool(&problems, "exito", filter.Succeeded); succeeded {
		where.add(synclog.EstadoEQ(synclog.EstadoExitoso))
	} else if given {
		where.add(synclog.EstadoNEQ(synclog.EstadoExitoso))
	}
	logs, err := m.syncLogs(ctx, m.LogSincronizacionUsuario.Query().Where(where.apply).Order(m.asked.seek(syncColumns)).Limit(m.depth()))
	for _, log := range logs {
		m.entries = append(m.entries, ActivityEntry{
			Source: "sincronizacion", ID: log.ID, At: log.At, Event: "sync_" + log.Operation, Succeeded: log.State == string(synclog.EstadoExitoso),
			TenantID: log.TenantID, Tenant: log.Tenant, UserID: &log.UserID, User: log.User, Sync: &log,
		})
	}
	m.counts = append(m.counts, m.counting(ctx, synclog.Table, where))
	return err
}

// merged orders the entries as the databases order each log, and drops those of earlier pages.
func (m *merger) merged() []ActivityEntry {
	slices.SortFunc(m.entries, func(a, b ActivityEntry) int { return cmp.Or(a.At.Compare(b.At), bytes.Compare(a.ID[:], b.ID[:])) })
	if m.asked.reading() == descending {
		slices.Reverse(m.entries)
	}
	return m.entries[min(m.asked.skipped(), len(m.entries)):]
}

func (m *merger) count(exactUpTo int) (total int, estimated bool, err error) {
	for _, count := range m.counts {
		rows, roughly, err := count(exactUpTo)
		if err != nil {
			return 0, false, err
		}
		total, estimated = total+rows, estimated || roughly
	}
	return total, estimated, nil
}
