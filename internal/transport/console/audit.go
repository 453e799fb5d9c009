package console

import (
	"iter"
	"slices"
	"strconv"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/usecase/report"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

var auditView = newView[listing[report.AuthLogPage]]("list", "audit")

func auditFilter(p *page) (filter report.LogFilter, problems fault.Fields) {
	filter = report.LogFilter{
		Tenant: p.number(&problems, "cliente_id"), Page: p.number(&problems, "page"), Limit: p.number(&problems, "limit"),
		User: p.Query("usuario_id"), Event: p.Query("evento"), Succeeded: p.Query("exito"), IP: p.Query("ip_address"),
		Reads: report.Reads{IncludeReads: p.Query("incluir_consultas") == "true"},
		Dates: p.dates(), Cursor: p.cursor(), SortBy: p.Query("ordenar_por"), Order: p.Query("orden"),
	}
	return filter, problems
}

func showAudit(p *page) error {
	filter, problems := auditFilter(p)
	return list(p, auditView, problems, func() (report.AuthLogPage, error) { return p.Site.Reports.AuthLogs(p.Context(), p.Actor(), filter) })
}

// LogNote warns that part of what is asked for was logged at another installation.
func (s shell) LogNote() (string, error) {
	p := s.p
	if p.Site.Config.Sync.URL != "" {
		return p.T("Este es el registro de esta tienda. Lo que ocurre en la central y en otras tiendas no está aquí.",
			"This is this shop's log. What happens at the centre and at other shops is not here."), nil
	}
	tenants, err := p.Site.Tenants.Names(p.Context(), p.Actor())
	asked := p.Query("cliente_id")
	if !slices.ContainsFunc(tenants, func(each tenant.TenantInfo) bool {
		return each.Installation != "cloud" && (asked == "" || asked == strconv.Itoa(each.ID))
	}) {
		return "", err
	}
	return p.T("Una instalación local o híbrida guarda su propio registro. Lo que ocurre en ella no está aquí.",
		"An on-premise or hybrid installation keeps a log of its own. What happens there is not here."), nil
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
	{"realizado_por", func(l report.AuthLog) string { return asText(l.Actor.Label()) }},
	{"motivo", func(l report.AuthLog) string { return asText(deref(l.Reason)) }},
	{"origen_log", func(l report.AuthLog) string { return l.Origin }},
}
