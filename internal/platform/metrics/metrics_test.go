package metrics_test

import (
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

func TestMetricsAreServedApartAndOutliveTheDatabase(t *testing.T) {
	cluster, addr := dbtest.Cluster(t, pgcluster.Options{}), e2e.FreeAddress(t)
	database := config.Database{URL: cluster.URL("postgres"), MaxConns: 2}
	_, err := migrate.Apply(t.Context(), dbtest.Open(t, database))
	apptest.Must(t, err)
	s := apptest.Start(t, database, "AUTH_METRICS_ADDR="+addr)
	apptest.Eventually(t, "the listener", func() bool { return s.Logs.Lines("serving metrics") != "" })
	expect := func(lines ...string) string {
		t.Helper()
		var scrape string
		for _, line := range lines {
			// A request is counted just after its answer has left.
			apptest.Eventually(t, line, func() bool {
				scrape = string(apptest.NewClient(t, "http://"+addr).Get("/metrics").OK().Body)
				return strings.Contains(scrape, "\n"+line+"\n")
			})
		}
		return scrape
	}

	user := s.Customer("ana@example.com")
	s.Login(user.Email, "Incorrecta-1").Refused(401, fault.InvalidCredentials)
	user.Delete("/auth/sessions/"+user.ID.String()).Refused(404, fault.NotFound)
	s.Get("/metrics").Expect(404)
	s.Do("MADEUP", "/made-up", nil).Expect(404)
	s.Mail.Stop()
	s.Register("eva@example.com").Expect(201)
	scrape := expect(
		`portero_http_requests_total{method="POST",route="/auth/login",status="401"} 1`,
		`portero_http_requests_total{method="DELETE",route="/auth/sessions/:id",status="404"} 1`,
		`portero_http_requests_total{method="other",route="other",status="404"} 2`,
		`portero_http_request_duration_seconds_count{method="POST",route="/auth/login"} 2`,
		`portero_logins_total{outcome="OK"} 1`, `portero_logins_total{outcome="INVALID_CREDENTIALS"} 1`,
		`portero_jobs{queue="mail-awaited",state="retrying"} 1`, `portero_hash_queue_length 0`, `portero_database_up 1`, `portero_sync_failures 0`,
		`go_sql_max_open_connections{db_name="portero"} 8`,
	)
	for _, chosen := range []string{"MADEUP", "made-up", user.ID.String(), user.Email} {
		apptest.Equal(t, "a label holds "+chosen, strings.Contains(scrape, chosen), false)
	}

	apptest.Must(t, cluster.Crash())
	s.Login(user.Email, apptest.Password).Refused(503, fault.Unavailable)
	expect(`portero_database_up 0`, `portero_logins_total{outcome="UNAVAILABLE"} 1`)
	apptest.Must(t, cluster.Start(t.Context()))
}
