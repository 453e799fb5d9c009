package console

import (
	"iter"
	"strconv"
	"strings"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/usecase/report"
)

var syncView = newView[listing[report.SyncLogPage]]("list", "sync")

func syncFilter(p *page) (filter report.SyncFilter, problems fault.Fields) {
	filter = report.SyncFilter{
		Tenant: p.number(&problems, "cliente_id"), Page: p.number(&problems, "page"), Limit: p.number(&problems, "limit"),
		Origin: p.number(&problems, "cliente_origen_id"), Destination: p.number(&problems, "cliente_destino_id"),
		User: p.Query("usuario_id"), Type: p.Query("tipo_sincronizacion"), Direction: p.Query("direccion"),
		Operation: p.Query("operacion"), State: p.Query("estado"),
		Dates: p.dates(), Cursor: p.cursor(), SortBy: p.Query("ordenar_por"), Order: p.Query("orden"),
	}
	return filter, problems
}

func showSync(p *page) error {
	filter, problems := syncFilter(p)
	return list(p, syncView, problems, func() (report.SyncLogPage, error) { return p.Site.Reports.SyncLogs(p.Context(), p.Actor(), filter) })
}

func exportSync(p *page) error {
	filter, problems := syncFilter(p)
	if err := problems.Err(); err != nil {
		return err
	}
	return download(p, "sync", syncColumns, func() iter.Seq2[report.SyncLog, error] {
		return p.Site.Reports.StreamSyncLogs(p.Context(), p.Actor(), filter)
	})
}

var syncColumns = []column[report.SyncLog]{
	{"log_id", func(l report.SyncLog) string { return l.ID.String() }},
	{"fecha_sincronizacion", func(l report.SyncLog) string { return exactTime(l.At) }},
	{"usuario_id", func(l report.SyncLog) string { return l.UserID.String() }},
	{"nombre_usuario", func(l report.SyncLog) string { return usernameCell(l.User) }},
	{"cliente_origen_id", func(l report.SyncLog) string { return idCell(l.OriginID) }},
	{"razon_social_origen", func(l report.SyncLog) string { return tenantCell(l.Origin) }},
	{"cliente_destino_id", func(l report.SyncLog) string { return idCell(l.DestinationID) }},
	{"razon_social_destino", func(l report.SyncLog) string { return tenantCell(l.Destination) }},
	{"instalacion", func(l report.SyncLog) string { return asText(deref(l.Installation)) }},
	{"tipo_sincronizacion", func(l report.SyncLog) string { return l.Type }},
	{"direccion", func(l report.SyncLog) string { return l.Direction }},
	{"operacion", func(l report.SyncLog) string { return l.Operation }},
	{"estado", func(l report.SyncLog) string { return l.State }},
	{"campos_sincronizados", func(l report.SyncLog) string { return asText(strings.Join(l.Fields, " ")) }},
	{"mensaje_error", func(l report.SyncLog) string { return asText(deref(l.Error)) }},
	{"duracion_ms", func(l report.SyncLog) string { return strconv.Itoa(l.Milliseconds) }},
}

func idCell(id *int) string {
	if id == nil {
		return ""
	}
	return strconv.Itoa(*id)
}
