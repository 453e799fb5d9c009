package report_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/report"
)

const day = query.Day

// history is a service whose log the test writes, and then counts for itself.
type history struct {
	*apptest.Service

	random   *rand.Rand
	accounts []*ent.CuentaUsuario
	tenant   int
}

func newHistory(s *apptest.Service) *history {
	h := &history{Service: s, random: rand.New(rand.NewPCG(1, 2)), tenant: s.Tenant("acme", nil)}
	for i := range 14 {
		email := fmt.Sprintf("user%d@example.com", i)
		s.Create([]string{"", "acme"}[i%2], person.New{Profile: person.Profile{Email: email, Name: "Ana", Surname: "Ruiz"}})
		h.accounts = append(h.accounts, s.Row(email))
	}
	return h
}

// log writes rows at random times between two ages, from addresses that address picks.
func (h *history) log(rows int, oldest, newest time.Duration, address func() int) {
	now := h.Clock.Now()
	h.Write(func(tx *database.Tx) error {
		var batch []*ent.LogAutenticacionCreate
		for range rows {
			account, host := h.accounts[min(h.random.IntN(len(h.accounts)), h.random.IntN(len(h.accounts)))], address()
			at := now.Add(-newest - time.Duration(h.random.Int64N(int64(oldest-newest)))).Truncate(time.Minute)
			row := tx.LogAutenticacion.Create().SetEmailIntento(account.Email).SetOrganizacionID(account.OrganizacionID).SetFechaEvento(at).
				SetIPAddress(fmt.Sprintf("10.0.%d.%d", host/256, host%256)).
				SetTipoEvento([]audit.Type{audit.Login, audit.Refresh, audit.SSOLogin}[h.random.IntN(3)]).SetResultado(logautenticacion.ResultadoEXITOSO)
			if code := h.random.IntN(10); code < 3 {
				row.SetResultado(logautenticacion.ResultadoFALLIDO).SetCodigoError([]string{"INVALID_CREDENTIALS", "ACCOUNT_LOCKED", "MFA_REQUIRED"}[code])
			}
			if h.random.IntN(10) > 0 {
				row.SetCuentaUsuarioID(account.ID)
			}
			batch = append(batch, row)
		}
		for chunk := range slices.Chunk(batch, 50) {
			if err := tx.LogAutenticacion.CreateBulk(chunk...).Exec(h.T.Context()); err != nil {
				return err
			}
		}
		return nil
	})
}

func (h *history) evenly() int { return h.random.IntN(400) }
func (h *history) skewed() int { return h.random.IntN(1 + h.random.IntN(1+h.random.IntN(900))) }

func (h *history) summarise() {
	_, err := h.Reports.Summarise(h.T.Context())
	apptest.Must(h.T, err)
}

// check compares the statistics of many periods with a count of every row.
func (h *history) check(stage string) {
	h.T.Helper()
	rows, err := h.DB.LogAutenticacion.Query().All(h.T.Context())
	apptest.Must(h.T, err)
	now := h.Clock.Now()
	ago := func(age time.Duration) string { return now.Add(-age).Format(time.RFC3339) }
	periods := []report.Dates{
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
	events, logins := map[string]int{}, map[time.Time]int{}
	addresses, accounts := query.Tallies{}, query.Tallies{}
	for _, row := range rows {
		name := audit.EventOf(row.TipoEvento, row.Resultado, row.CodigoError).Name
		events[name]++
		if strings.HasSuffix(name, "login_success") {
			logins[row.FechaEvento.UTC().Truncate(day)]++
		}
		tally(addresses, row.IPAddress, row)
		if row.CuentaUsuarioID != nil {
			tally(accounts, row.CuentaUsuarioID.String(), row)
		}
	}
	apptest.Equal(h.T, what+": events", fmt.Sprint(got.Auth.Total, got.Auth.ByEvent), fmt.Sprint(len(rows), events))
	apptest.Equal(h.T, what+": failed logins", got.Auth.Failed, events["login_failed"]+events["login_blocked"]+events["sso_login_failed"])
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

// summarised is how many events the hourly summaries hold.
func (h *history) summarised() (total int) {
	const query = "SELECT CAST(coalesce(sum(total), 0) AS bigint) FROM resumen_evento WHERE organizacion_id = 0"
	apptest.Must(h.T, h.DB.Writer().QueryRowContext(h.T.Context(), query).Scan(&total))
	return total
}

// recount also settles what a background run did while the test was writing the past.
func (h *history) recount() int {
	added, err := h.Reports.Recount(h.T.Context())
	apptest.Must(h.T, err)
	return added
}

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
			const query = `SELECT (SELECT count(*) FROM resumen_direccion WHERE sujeto = $1) + (SELECT count(*) FROM resumen_cuenta WHERE CAST(sujeto AS text) = $1)`
			apptest.Must(t, s.DB.Writer().QueryRowContext(t.Context(), query, trace).Scan(&left))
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

func TestStreamYieldsEachRowOnce(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		h.log(1300, 3*time.Minute, 0, h.evenly) // hundreds share each instant
		want, err := s.DB.LogAutenticacion.Query().Where(logautenticacion.OrganizacionID(1)).Count(t.Context())
		apptest.Must(t, err)
		for _, order := range []string{"asc", "desc"} {
			seen, yielded := map[uuid.UUID]bool{}, 0
			for log, err := range s.Reports.StreamAuthLogs(t.Context(), apptest.Operator, report.LogFilter{Tenant: 1, Order: order}) {
				apptest.Must(t, err)
				seen[log.ID] = true
				yielded++
			}
			apptest.Equal(t, "rows and distinct rows", [2]int{yielded, len(seen)}, [2]int{want, want})
		}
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
