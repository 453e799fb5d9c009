package report_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/report"
)

// check compares the statistics of many periods with a count of every row.
func (h *history) check(stage string) {
	h.T.Helper()
	rows, err := h.DB.LogAutenticacion.Query().All(h.T.Context())
	apptest.Must(h.T, err)
	now := h.Clock.Now()
	ago := func(age time.Duration) string { return now.Add(-age).Format(time.RFC3339) }
	hour := func(daysAgo, hour int) string {
		return now.Truncate(day).Add(time.Duration(hour-24*daysAgo) * time.Hour).Format(time.RFC3339)
	}
	periods := []report.Dates{
		// Whatever the time of day, these have ends that hold most of a day, and less than half.
		{From: hour(31, 5), To: hour(28, 9)}, {From: hour(32, 3), To: hour(32, 20)},
		{}, {From: ago(30 * day)}, {From: ago(100 * day)}, {From: ago(3 * day), To: ago(2 * time.Hour)}, {From: ago(31*day + time.Hour), To: ago(31 * day)},
		{From: ago(33 * day)[:10], To: ago(31 * day)[:10]}, {From: ago(32*day + 7*time.Minute), To: ago(day)},
	}
	for _, period := range periods {
		for _, tenant := range []int{0, h.tenant} {
			got, err := h.Reports.Statistics(h.T.Context(), apptest.Operator, report.StatisticsFilter{Tenant: tenant, Dates: period})
			apptest.Must(h.T, err)
			h.compare(fmt.Sprintf("%s, tenant %d, %v", stage, tenant, period), got, slices.DeleteFunc(slices.Clone(rows), func(row *ent.LogAutenticacion) bool {
				return row.FechaEvento.Before(got.Period.From) || row.FechaEvento.After(got.Period.To) || tenant != 0 && row.OrganizacionID != tenant
			}))
		}
	}
}

func (h *history) compare(what string, got report.Statistics, rows []*ent.LogAutenticacion) {
	h.T.Helper()
	events, logins, succeeded := map[string]int{}, map[time.Time]int{}, 0
	addresses, accounts := query.Tallies{}, query.Tallies{}
	for _, row := range rows {
		name := audit.EventOf(row.TipoEvento, row.Resultado, row.CodigoError).Name
		events[name]++
		if strings.HasSuffix(name, "login_success") {
			logins[row.FechaEvento.UTC().Truncate(day)]++
			succeeded++
		}
		tally(addresses, row.IPAddress, row)
		if row.CuentaUsuarioID != nil {
			tally(accounts, row.CuentaUsuarioID.String(), row)
		}
	}
	apptest.Equal(h.T, what+": events", fmt.Sprint(got.Auth.Total, got.Auth.ByEvent), fmt.Sprint(len(rows), events))
	apptest.Equal(h.T, what+": failed logins", got.Auth.Failed, events["login_failed"]+events["login_blocked"]+events["sso_login_failed"])
	apptest.Equal(h.T, what+": logins", got.Auth.Succeeded, succeeded)
	apptest.Equal(h.T, what+": days", len(got.Auth.Days), int(got.Period.To.Sub(got.Period.From.Truncate(day))/day)+1)
	for _, daily := range got.Auth.Days {
		apptest.Equal(h.T, what+": logins of "+daily.Day.String(), daily.Succeeded, logins[daily.Day])
	}
	var totals []int
	for _, top := range got.TopAddresses {
		apptest.Equal(h.T, what+": "+top.IP, query.Tally{Total: top.Total, Failed: top.Failed}, addresses[top.IP])
		totals = append(totals, top.Total)
	}
	apptest.Equal(h.T, what+": top addresses", fmt.Sprint(totals), fmt.Sprint(tenHighest(addresses)))
	totals = nil
	for _, top := range got.TopUsers {
		apptest.Equal(h.T, what+": "+top.Email, query.Tally{Total: top.Total, Failed: top.Failed}, accounts[top.ID.String()])
		totals = append(totals, top.Total)
	}
	apptest.Equal(h.T, what+": top users", fmt.Sprint(totals), fmt.Sprint(tenHighest(accounts)))
}

func tally(tallies query.Tallies, key string, row *ent.LogAutenticacion) {
	sum := tallies[key]
	if sum.Total++; row.Resultado == logautenticacion.ResultadoFALLIDO {
		sum.Failed++
	}
	if key != "" {
		tallies[key] = sum
	}
}

func tenHighest(tallies query.Tallies) (totals []int) {
	for tally := range maps.Values(tallies) {
		totals = append(totals, tally.Total)
	}
	slices.SortFunc(totals, func(a, b int) int { return cmp.Compare(b, a) })
	return totals[:min(len(totals), 10)]
}
