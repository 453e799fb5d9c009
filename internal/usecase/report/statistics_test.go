package report_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/excepcionlog"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/report"
)

func TestStatisticsAreExactAsTimePasses(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		h.log(1200, 34*day, 30*day, h.evenly)
		h.log(900, 30*day, 27*day, h.skewed)
		h.log(900, 3*day, 0, h.skewed)
		h.recount()
		if h.summarised() < 2900 {
			t.Fatalf("only %d events are summarised", h.summarised())
		}
		h.check("summarised")

		s.Time.Advance(day + 3*time.Hour)
		h.log(300, day, 0, h.evenly)
		h.check("with a day not yet summarised")
		h.summarise()
		h.check("after the window moved")

		s.Time.Advance(31 * day)
		h.summarise()
		h.check("after a month of silence")
		apptest.Equal(t, "rows that a recount adds", h.recount(), 0)
	})
}

// An address that is never among a day's busiest can still be the period's.
func TestTheBusiestAddressNeedNotLeadAnyDay(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		sinceMidnight := s.Clock.Now().Sub(s.Clock.Now().Truncate(day))
		for back := range 3 {
			noon, next := sinceMidnight+time.Duration(31+back)*day-12*time.Hour, 0
			h.log(2*110, noon+time.Hour, noon, func() int { next++; return 1 + back*200 + next%110 })
			h.log(1, noon+time.Hour, noon, func() int { return 0 })
		}
		h.recount()
		stats, err := s.Reports.Statistics(t.Context(), apptest.Operator, report.StatisticsFilter{
			Dates: report.Dates{From: s.Clock.Now().Add(-40 * day).Format(time.DateOnly)},
		})
		apptest.Must(t, err)
		apptest.Equal(t, "the busiest", fmt.Sprint(stats.TopAddresses[0].IP, " ", stats.TopAddresses[0].Total), "10.0.0.0 3")
	})
}

func TestStatisticsFollowErasureAndRetention(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		h.log(500, 95*day, 0, func() int { return h.random.IntN(30) })
		all, gone := h.accounts, h.accounts[1]
		h.accounts = []*ent.CuentaUsuario{gone}
		h.log(100, 40*day, 0, func() int { return 9*256 + 99 })
		h.accounts = all
		h.recount()

		apptest.Must(t, s.Privacy.Erase(t.Context(), apptest.Operator, gone.ID))
		h.check("after an erasure")
		for _, trace := range []string{"10.0.9.99", gone.ID.String()} {
			var left int
			const traces = `SELECT (SELECT count(*) FROM resumen_direccion WHERE sujeto = $1) + (SELECT count(*) FROM resumen_cuenta WHERE CAST(sujeto AS text) = $1)`
			apptest.Must(t, s.DB.Writer().QueryRowContext(t.Context(), traces, trace).Scan(&left))
			apptest.Equal(t, "summaries of "+trace, left, 0)
		}

		for _, age := range []time.Duration{95 * day, 70 * day, 45 * day, 20 * day} {
			apptest.Must(t, query.RemoveLogMonth(t.Context(), s.DB, s.Clock.Now().Add(-age)))
			h.check(fmt.Sprint("after removing the month of ", age, " ago"))
			h.recount()
			if rows := s.DB.LogAutenticacion.Query().CountX(t.Context()); h.summarised() > rows {
				t.Errorf("the summaries hold %d events of a log of %d", h.summarised(), rows)
			}
		}
		h.check("after retention")
	})
}

// The day's ranking still holds the rows that are gone, so what is left of the day cannot be worked out from it.
func TestStatisticsAreExactWhileADayIsHalfRemoved(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		start := s.Clock.Now().Truncate(day).Add(-33 * day)
		h.log(200, s.Clock.Now().Sub(start), 31*day, func() int { return h.random.IntN(5) })
		h.recount()
		s.Write(func(tx *database.Tx) error {
			exception := tx.ExcepcionLog.Create().SetMotivo(excepcionlog.MotivoRETENCION).SaveX(t.Context())
			tx.LogAutenticacion.Delete().Where(logautenticacion.FechaEventoLT(start.Add(6 * time.Hour))).ExecX(t.Context())
			return tx.ExcepcionLog.DeleteOne(exception).Exec(t.Context())
		})
		h.check("without the first six hours")
	})
}

// It also runs without prepared statements, as behind a pooler.
func TestSummariesBearRunningBesideThemselvesAndErasures(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		h.log(800, 35*day, 0, func() int { return h.random.IntN(30) })
		h.recount()
		s.Time.Advance(8 * day)
		h.log(400, 8*day, 0, func() int { return h.random.IntN(30) })
		var running sync.WaitGroup
		for _, account := range h.accounts[:3] {
			running.Go(func() {
				if _, err := s.Reports.Summarise(t.Context()); err != nil {
					t.Error(err)
				}
			})
			running.Go(func() {
				if err := s.Privacy.Erase(t.Context(), apptest.Operator, account.ID); err != nil {
					t.Error(err)
				}
			})
		}
		running.Wait()
		h.check("after the race")
	}, "AUTH_DATABASE_POOLER=true")
}

func TestStatisticsFindRowsThatCameLate(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		h.log(100, 10*day, 0, h.skewed)
		h.recount()

		h.log(20, 40*time.Minute, 10*time.Minute, h.skewed)
		h.summarise()
		h.check("after a slow commit")

		h.log(50, 5*day, 2*day, h.skewed)
		h.recount()
		h.check("after rows among the old ones")

		h.log(100, 33*day, 20*day, h.skewed)
		h.check("after an older log was loaded")
	})
}

func TestOldAddressesAreForgottenInTheLogAndItsSummaries(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		h.log(700, 40*day, 11*day, func() int { return 256 + h.random.IntN(30) })
		h.log(100, 9*day, 0, func() int { return h.random.IntN(30) })
		h.recount()
		_, err := s.Operations.RunJob(t.Context(), apptest.Operator, "forget-addresses")
		apptest.Must(t, err)
		apptest.Equal(t, "an old address anywhere", strings.Contains(s.Dump(), "10.0.1."), false)
		apptest.Equal(t, "recent addresses", s.DB.LogAutenticacion.Query().Where(logautenticacion.IPAddressHasPrefix("10.0.0.")).CountX(t.Context()), 100)
		h.check("after forgetting")
	}, "AUTH_AUDIT_ADDRESS_DAYS=10")
}
