package report_test

import (
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/report"
)

func refusal[T any](_ T, err error) fault.Code { return fault.CodeOf(err) }

func TestStaffSeeTheirOwnTenantAlone(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx, acme := t.Context(), s.Tenant("acme", nil)
		ana := s.Customer("ana@example.com")
		admin := actor.Actor{Account: s.Employee("acme", "admin@example.com", "ADMIN").ID}
		support := actor.Actor{Account: s.Employee("acme", "support@example.com", "SOPORTE").ID}
		s.Write(func(tx *database.Tx) error {
			return failedSync(tx, ana.ID, s.Clock.Now()).SetClienteDestinoID(acme).Exec(ctx)
		})

		users, err := s.Reports.Users(ctx, support, 0, report.UserFilter{Order: "asc"})
		apptest.Must(t, err)
		apptest.Equal(t, "accounts", users.Total, 2)
		apptest.Equal(t, "support sees the administrator's address", users.Users[0].LastIP != nil, false)
		apptest.Equal(t, "support sees its own address", users.Users[1].LastIP != nil, true)

		own, err := s.DB.LogAutenticacion.Query().Where(logautenticacion.OrganizacionID(acme)).Count(ctx)
		apptest.Must(t, err)
		activity, err := s.Reports.Activity(ctx, admin, report.ActivityFilter{})
		apptest.Must(t, err)
		stats, err := s.Reports.Statistics(ctx, admin, report.StatisticsFilter{})
		apptest.Must(t, err)
		apptest.Equal(t, "activity, events, syncs and top users",
			[4]int{activity.Total, stats.Auth.Total, stats.Sync.Total, len(stats.TopUsers)}, [4]int{own, own, 0, 2})
		for by, want := range map[actor.Actor]int{admin: 0, apptest.Operator: 1} {
			failures, err := s.Reports.RecentSyncFailures(ctx, by, 0)
			apptest.Must(t, err)
			apptest.Equal(t, "recent sync failures", failures, want)
			var streamed int
			for _, err := range s.Reports.StreamSyncLogs(ctx, by, report.SyncFilter{}) {
				apptest.Must(t, err)
				streamed++
			}
			apptest.Equal(t, "streamed sync rows", streamed, want)
		}

		for what, outcome := range map[string][2]fault.Code{
			"another's accounts":   {refusal(s.Reports.Users(ctx, admin, 1, report.UserFilter{})), fault.NotFound},
			"another's account":    {refusal(s.Reports.User(ctx, admin, ana.ID, true)), fault.AccountNotFound},
			"another's sessions":   {refusal(s.Reports.UserSessions(ctx, admin, ana.ID, true)), fault.AccountNotFound},
			"another's activity":   {refusal(s.Reports.UserActivity(ctx, admin, ana.ID, report.EventFilter{})), fault.AccountNotFound},
			"another's log":        {refusal(s.Reports.AuthLogs(ctx, admin, report.LogFilter{Tenant: 1})), fault.NotFound},
			"another's user's log": {refusal(s.Reports.AuthLogs(ctx, admin, report.LogFilter{User: ana.ID.String()})), fault.AccountNotFound},
			"another's row":        {refusal(s.Reports.AuthLog(ctx, admin, s.Logged("login_success")[0].ID)), fault.NotFound},
			"another's statistics": {refusal(s.Reports.Statistics(ctx, admin, report.StatisticsFilter{Tenant: 1})), fault.NotFound},
			"another tenant":       {refusal(s.Tenants.Get(ctx, admin, 1)), fault.NotFound},
			"a higher level":       {refusal(s.Reports.User(ctx, support, admin.Account, true)), fault.Forbidden},
			"the log, for support": {refusal(s.Reports.AuthLog(ctx, support, uuid.New())), fault.Forbidden},
			"a customer":           {refusal(s.Reports.Users(ctx, actor.Actor{Account: ana.ID}, 0, report.UserFilter{})), fault.Forbidden},
			"a customer's tenants": {refusal(s.Tenants.Names(ctx, actor.Actor{Account: ana.ID})), fault.Forbidden},
		} {
			apptest.Equal(t, what, outcome[0], outcome[1])
		}
	})
}
