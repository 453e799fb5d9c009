package report_test

import (
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/report"
)

func TestStreamYieldsEachRowOnceByDate(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		h.log(1300, 3*time.Minute, 0, h.evenly) // hundreds share each instant
		want, err := s.DB.LogAutenticacion.Query().Where(logautenticacion.OrganizacionID(1)).Count(t.Context())
		apptest.Must(t, err)
		apptest.Equal(t, "more rows than a batch", want > 500, true)
		for _, order := range []string{"asc", "desc"} {
			var times []time.Time
			seen := map[uuid.UUID]bool{}
			for log, err := range s.Reports.StreamAuthLogs(t.Context(), apptest.Operator, report.LogFilter{Tenant: 1, Order: order}) {
				apptest.Must(t, err)
				seen[log.ID] = true
				times = append(times, log.At)
			}
			apptest.Equal(t, "rows and distinct rows", [2]int{len(times), len(seen)}, [2]int{want, want})
			if order == "desc" {
				slices.Reverse(times)
			}
			apptest.Equal(t, "by date, "+order, slices.IsSortedFunc(times, time.Time.Compare), true)
		}
	})
}

func TestALongListSaysWhenItsTotalIsEstimated(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		h.log(300, day, 0, h.evenly)
		all, err := s.DB.LogAutenticacion.Query().Count(t.Context())
		apptest.Must(t, err)
		apptest.Must(t, s.DB.Snapshot(t.Context(), func(tx *database.Tx) error {
			for _, exactUpTo := range []int{all - 1, all} {
				total, estimated, err := query.Count(t.Context(), tx, logautenticacion.Table, logautenticacion.OrganizacionIDGT(0), exactUpTo)
				apptest.Must(t, err)
				apptest.Equal(t, "estimated", estimated, s.DB.Postgres() && exactUpTo < all)
				apptest.Equal(t, "the total is right, or estimated and no lower than what was counted", total == all || estimated && total > all, true)
			}
			return nil
		}))
	})
}

func TestADeepPageOfTheLogReadsNoMoreThanTheFirst(t *testing.T) {
	t.Parallel()
	const accounts = 3_000 // about 900 pages of log
	db := dbtest.Open(t, dbtest.Postgres(t))
	seedUsers(t, db, accounts)
	seedLogs(t, db, accounts)
	list := func(filter report.LogFilter) (page report.AuthLogPage, pages int) {
		filter.Limit = 10
		read := pagesRead(t, db, func(tx *database.Tx) (err error) {
			page, err = report.AuthLogsIn(t.Context(), tx, filter)
			return err
		}, "log_autenticacion%")
		return page, read[0]
	}
	const slack = 60
	for _, order := range []string{"asc", "desc"} {
		for _, key := range []string{"fecha_evento", "cliente_id", "ip_address"} {
			_, first := list(report.LogFilter{SortBy: key, Order: order})
			for _, number := range []int{accounts / 2, accounts - 20} {
				before, _ := list(report.LogFilter{SortBy: key, Order: order, Page: number})
				page, deep := list(report.LogFilter{SortBy: key, Order: order, Cursor: report.Cursor{Token: before.Next}})
				if page.Page != number+1 || deep > first+slack {
					t.Errorf("%s %s: page %d after %d read %d pages, and the first %d", key, order, page.Page, number, deep, first)
				}
			}
		}
	}
	_, newest := list(report.LogFilter{})
	for name, filter := range map[string]report.LogFilter{
		"by result": {SortBy: "exito"}, "by event": {SortBy: "evento"}, "a rare failure": {Event: "token_refresh_failed"},
	} {
		if _, read := list(filter); read > newest+5*slack { // each event that has no rows costs a look at an index
			t.Errorf("%s: read %d pages, and %d by date", name, read, newest)
		}
	}
	_, byDate := list(report.LogFilter{Succeeded: "true"})
	if _, sorted := list(report.LogFilter{Succeeded: "true", SortBy: "exito"}); sorted > byDate+slack {
		t.Errorf("by a key that the filter fixes: read %d pages, and %d by date", sorted, byDate)
	}
}
