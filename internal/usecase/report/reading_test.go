package report_test

import (
	"net/http"
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/report"
)

const logs = "/api/v1/superadmin/auditoria/"

func TestReadingTheLogDoesNotChangeWhatItShows(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		root := s.Employee("", "root@example.com", "SUPER_ADMIN")
		before := root.Get(logs + "estadisticas").OK()
		for _, list := range []string{"autenticacion?limit=1", "actividad?limit=1"} {
			apptest.Equal(t, "the first row", root.Get(logs+list).OK().Field("logs.0.evento"), "login_success")
		}
		after := root.Get(logs + "estadisticas").OK()
		for _, field := range []string{"autenticacion.eventos_por_tipo", "top_ips", "top_usuarios"} {
			after.Has(field, before.Field(field))
		}
		root.Get(logs+"estadisticas?incluir_consultas=true").OK().Has("autenticacion.eventos_por_tipo.admin_access", "5")
		root.Get(logs+"autenticacion?evento=admin_access").OK().Has("total_logs", "6").Has("logs.0.realizado_por.nombre", "Luis Vega").Has("logs.0.origen_log", "central")

		page, seen := root.Get(logs+"autenticacion?incluir_consultas=true&limit=1").OK(), map[string]bool{}
		for range 3 {
			seen[page.Field("logs.0.log_id")] = true
			page = root.Get(logs + "autenticacion?incluir_consultas=true&limit=1&cursor=" + page.Field("cursor_siguiente")).OK()
		}
		apptest.Equal(t, "rows on three pages", len(seen), 3)
		for _, bad := range []string{"cursor=x", "cursor=e30", "orden=asc&cursor=" + page.Field("cursor_siguiente"), "zona=Marte", "zona=Local", "zona=../x"} {
			root.Get(logs + "autenticacion?" + bad).Expect(http.StatusBadRequest)
		}
	})
}

func TestADateIsAWholeDayInItsZone(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	for dates, want := range map[report.Dates]string{
		{From: "2024-03-01", Zone: "America/Lima"}: "03-01 05:00 to 03-02 04:59",
		// These days have 23 hours, and the second has no midnight.
		{From: "2024-03-31", Zone: "Europe/Madrid"}:    "03-30 23:00 to 03-31 21:59",
		{From: "2024-09-08", Zone: "America/Santiago"}: "09-08 04:00 to 09-09 02:59",
	} {
		dates.To = dates.From
		stats, err := s.Reports.Statistics(t.Context(), apptest.Operator, report.StatisticsFilter{Dates: dates})
		apptest.Must(t, err)
		apptest.Equal(t, dates.Zone, stats.Period.From.Format("01-02 15:04")+" to "+stats.Period.To.Format("01-02 15:04"), want)
	}
}

func TestARefusedSyncRowIsFoundByItsOwnAccount(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", nil)
		refused, outsider := uuid.New(), s.Employee("acme", "admin@example.com", "ADMIN")
		s.Write(func(tx *database.Tx) error {
			return failedSync(tx, refused, s.Clock.Now()).Exec(t.Context())
		})
		page, err := s.Reports.SyncLogs(t.Context(), apptest.Operator, report.SyncFilter{User: refused.String()})
		apptest.Must(t, err)
		apptest.Equal(t, "rows", page.Total, 1)
		_, err = s.Reports.SyncLogs(t.Context(), actor.Actor{Account: outsider.ID}, report.SyncFilter{User: refused.String()})
		apptest.Equal(t, "unknown to another tenant", fault.Is(err, fault.AccountNotFound), true)
	})
}
