package console

import (
	"iter"
	"strconv"
	"strings"

	"github.com/portero-auth/portero/internal/fault"
	"github.com/portero-auth/portero/internal/report"
	"github.com/portero-auth/portero/internal/tenant"
)

var (
	auditView = newView[listing[report.AuthLogPage]]("audit")
	syncView  = newView[listing[report.SyncLogPage]]("sync")
)

func auditFilter(p *page) (filter report.LogFilter, problems fault.Fields) {
	filter = report.LogFilter{
		Tenant: p.number(&problems, "cliente_id"), Page: p.number(&problems, "page"), Limit: p.number(&problems, "limit"),
		User: p.Query("usuario_id"), Event: p.Query("evento"), Succeeded: p.Query("exito"), IP: p.Query("ip_address"),
		Dates: p.dates(), SortBy: p.Query("ordenar_por"), Order: p.Query("orden"),
	}
	return filter, problems
}

func syncFilter(p *page) (filter report.SyncFilter, problems fault.Fields) {
	filter = report.SyncFilter{
		Tenant: p.number(&problems, "cliente_id"), Page: p.number(&problems, "page"), Limit: p.number(&problems, "limit"),
		Origin: p.number(&problems, "cliente_origen_id"), Destination: p.number(&problems, "cliente_destino_id"),
		User: p.Query("usuario_id"), Type: p.Query("tipo_sincronizacion"), Direction: p.Query("direccion"),
		Operation: p.Query("operacion"), State: p.Query("estado"),
		Dates: p.dates(), SortBy: p.Query("ordenar_por"), Order: p.Query("orden"),
	}
	return filter, problems
}

func showAudit(p *page) error {
	filter, problems := auditFilter(p)
	return list(p, auditView, problems, func() (report.AuthLogPage, error) { return p.Site.Reports.AuthLogs(p.Context(), p.Actor(), filter) })
}

func showSync(p *page) error {
	filter, problems := syncFilter(p)
	return list(p, syncView, problems, func() (report.SyncLogPage, error) { return p.Site.Reports.SyncLogs(p.Context(), p.Actor(), filter) })
}

func exportAudit(p *page) error {
	filter, problems := auditFilter(p)
	if err := problems.Err(); err != nil {
		return err
	}
	return download(p, "audit", auditColumns, func() iter.Seq2[report.AuthLog, error] {
		return p.Site.Reports.StreamAuthLogs(p.Context(), p.Actor(), filter)
	})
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

var auditColumns = []column[report.AuthLog]{
	{"log_id", func(l report.AuthLog) string { return l.ID.String() }},
	{"fecha_evento", func(l report.AuthLog) string { return exactTime(l.At) }},
	{"evento", func(l report.AuthLog) string { return l.Event }},
	{"exito", func(l report.AuthLog) string { return strconv.FormatBool(l.Succeeded) }},
	{"usuario_id", func(l report.AuthLog) string {
		if l.UserID == nil {
			return ""
		}
		return l.UserID.String()
	}},
	{"nombre_usuario", func(l report.AuthLog) string { return usernameCell(l.User) }},
	{"nombre_usuario_intento", func(l report.AuthLog) string { return asText(deref(l.Attempted)) }},
	{"cliente_id", func(l report.AuthLog) string { return strconv.Itoa(l.TenantID) }},
	{"razon_social", func(l report.AuthLog) string { return tenantCell(l.Tenant) }},
	{"ip_address", func(l report.AuthLog) string { return asAddress(deref(l.IP)) }},
	{"user_agent", func(l report.AuthLog) string { return asText(deref(l.UserAgent)) }},
	{"device_info", func(l report.AuthLog) string { return asText(deref(l.Device)) }},
	{"geolocation", func(l report.AuthLog) string { return asText(deref(l.Location)) }},
	{"codigo_error", func(l report.AuthLog) string { return deref(l.ErrorCode) }},
	{"motivo_fallo", func(l report.AuthLog) string { return asText(deref(l.Cause)) }},
	{"metadata_json", func(l report.AuthLog) string { return asText(string(l.Metadata)) }},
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

func usernameCell(user *report.UserInfo) string {
	if user == nil {
		return ""
	}
	return asText(user.Username)
}

func tenantCell(named *tenant.TenantInfo) string {
	if named == nil {
		return ""
	}
	return asText(named.Name)
}

func idCell(id *int) string {
	if id == nil {
		return ""
	}
	return strconv.Itoa(*id)
}
