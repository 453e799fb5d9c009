package console

import (
	"iter"
	"strconv"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/usecase/report"
)

var auditView = newView[listing[report.AuthLogPage]]("list", "audit")

func auditFilter(p *page) (filter report.LogFilter, problems fault.Fields) {
	filter = report.LogFilter{
		Tenant: p.number(&problems, "cliente_id"), Page: p.number(&problems, "page"), Limit: p.number(&problems, "limit"),
		User: p.Query("usuario_id"), Event: p.Query("evento"), Succeeded: p.Query("exito"), IP: p.Query("ip_address"),
		Dates: p.dates(), SortBy: p.Query("ordenar_por"), Order: p.Query("orden"),
	}
	return filter, problems
}

func showAudit(p *page) error {
	filter, problems := auditFilter(p)
	return list(p, auditView, problems, func() (report.AuthLogPage, error) { return p.Site.Reports.AuthLogs(p.Context(), p.Actor(), filter) })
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
