package report_test

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/report"
)

// leaf reads one page of a log.
type leaf func(limit int, cursor string) ([]uuid.UUID, report.Pagination)

func idsOf[T report.AuthLog | report.SyncLog | report.ActivityEntry](rows []T, id func(T) uuid.UUID) (ids []uuid.UUID) {
	for _, row := range rows {
		ids = append(ids, id(row))
	}
	return ids
}

// everyOrder has a leaf for each way to order each log.
func everyOrder(s *apptest.Service) map[string]leaf {
	ctx, leaves := s.T.Context(), map[string]leaf{}
	for _, order := range []string{"asc", "desc"} {
		for _, key := range []string{"fecha_evento", "evento", "exito", "ip_address", "cliente_id"} {
			leaves[key+" "+order] = func(limit int, cursor string) ([]uuid.UUID, report.Pagination) {
				page, err := s.Reports.AuthLogs(ctx, apptest.Operator, report.LogFilter{Limit: limit, SortBy: key, Order: order, Cursor: report.Cursor{Token: cursor}})
				apptest.Must(s.T, err)
				return idsOf(page.Logs, func(l report.AuthLog) uuid.UUID { return l.ID }), page.Pagination
			}
		}
		for _, key := range []string{"fecha_sincronizacion", "tipo_sincronizacion", "direccion", "operacion", "estado", "duracion_ms"} {
			leaves[key+" "+order] = func(limit int, cursor string) ([]uuid.UUID, report.Pagination) {
				page, err := s.Reports.SyncLogs(ctx, apptest.Operator, report.SyncFilter{Limit: limit, SortBy: key, Order: order, Cursor: report.Cursor{Token: cursor}})
				apptest.Must(s.T, err)
				return idsOf(page.Logs, func(l report.SyncLog) uuid.UUID { return l.ID }), page.Pagination
			}
		}
		leaves["a key that the filter fixes "+order] = func(limit int, cursor string) ([]uuid.UUID, report.Pagination) {
			filter := report.LogFilter{Tenant: 1, Limit: limit, SortBy: "cliente_id", Order: order, Cursor: report.Cursor{Token: cursor}}
			page, err := s.Reports.AuthLogs(ctx, apptest.Operator, filter)
			apptest.Must(s.T, err)
			return idsOf(page.Logs, func(l report.AuthLog) uuid.UUID { return l.ID }), page.Pagination
		}
		leaves["activity "+order] = func(limit int, cursor string) ([]uuid.UUID, report.Pagination) {
			filter := report.LogFilter{Limit: limit, Order: order, Cursor: report.Cursor{Token: cursor}}
			page, err := s.Reports.Activity(ctx, apptest.Operator, report.ActivityFilter{LogFilter: filter})
			apptest.Must(s.T, err)
			return idsOf(page.Logs, func(e report.ActivityEntry) uuid.UUID { return e.ID }), page.Pagination
		}
	}
	return leaves
}

func TestCursorsWalkEveryOrderBothWays(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		h.log(20, 5*time.Minute, time.Minute, func() int { return h.random.IntN(3) })
		s.Write(func(tx *database.Tx) error {
			for i := range 20 {
				row := failedSync(tx, uuid.New(), s.Clock.Now().Add(-time.Duration(i/4)*time.Minute).Truncate(time.Minute)).SetDuracionMs(i % 3 * 5)
				if i%2 == 0 {
					row.SetTipoSincronizacion("scheduled").SetDireccion("pull").SetOperacion("update").SetEstado("exitoso")
				}
				row.ExecX(t.Context())
				// As a trigger writes it on SQLite, with trailing zeros.
				if err := tx.ExecAll(t.Context(), `INSERT INTO log_autenticacion (id, email_intento, ip_address, tipo_evento, resultado, fecha_evento)
					VALUES ('`+uuid.NewString()+`', '', '', 'LOGOUT', 'EXITOSO', '2024-03-01 10:00:00.120+00:00')`); err != nil {
					return err
				}
			}
			return nil
		})
		for name, read := range everyOrder(s) {
			whole, _ := read(200, "")
			pages := slices.Collect(slices.Chunk(whole, 13))
			apptest.Equal(t, name+" has several pages", len(pages) > 1, true)
			var at report.Pagination
			expect := func(number int, cursor string) {
				var got []uuid.UUID
				if got, at = read(13, cursor); !slices.Equal(got, pages[number]) || at.Page != number+1 || at.Pages != len(pages) {
					t.Fatalf("%s, page %d of %d: got %+v with %v, want %v", name, number+1, len(pages), at, got, pages[number])
				}
			}
			for number := range pages {
				expect(number, at.Next)
			}
			apptest.Equal(t, name+" past the end", at.Next, "")
			for number := len(pages) - 2; number >= 0; number-- {
				expect(number, at.Previous)
			}
			apptest.Equal(t, name+" before the start", at.Previous, "")
		}
	})
}

func TestEachKeyOrdersTheAuditLog(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		h := newHistory(s)
		h.log(40, time.Hour, 0, func() int { return h.random.IntN(3) })
		s.Write(func(tx *database.Tx) error { // no event names it
			return tx.LogAutenticacion.Create().SetEmailIntento("").SetIPAddress("").
				SetTipoEvento(audit.SuspiciousActivity).SetResultado(logautenticacion.ResultadoEXITOSO).Exec(t.Context())
		})
		all, err := s.DB.LogAutenticacion.Query().Count(t.Context())
		apptest.Must(t, err)
		for key, of := range map[string]func(report.AuthLog) string{
			"fecha_evento": func(report.AuthLog) string { return "" },
			"evento": func(l report.AuthLog) string {
				return fmt.Sprintf("%03d", 1+slices.Index(report.EventNames(), l.Event))
			},
			"exito":      func(l report.AuthLog) string { return strconv.FormatBool(l.Succeeded) },
			"ip_address": func(l report.AuthLog) string { return *cmp.Or(l.IP, new("")) },
			"cliente_id": func(l report.AuthLog) string { return strconv.Itoa(l.TenantID) },
		} {
			var logs []report.AuthLog
			for number := 1; number <= all/7+2; number++ {
				page, err := s.Reports.AuthLogs(t.Context(), apptest.Operator, report.LogFilter{Page: number, Limit: 7, SortBy: key, Order: "asc"})
				apptest.Must(t, err)
				logs = append(logs, page.Logs...)
			}
			seen := map[uuid.UUID]bool{}
			for _, log := range logs {
				seen[log.ID] = true
			}
			apptest.Equal(t, "rows and distinct rows by "+key, [2]int{len(logs), len(seen)}, [2]int{all, all})
			sorted := slices.IsSortedFunc(logs, func(a, b report.AuthLog) int { return cmp.Or(cmp.Compare(of(a), of(b)), a.At.Compare(b.At)) })
			apptest.Equal(t, "by "+key+" and then by date", sorted, true)
		}
	})
}

func TestARowThatCommitsLateShiftsNoPage(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		newHistory(s)
		read := everyOrder(s)["fecha_evento desc"]
		whole, _ := read(10, "")
		first, at := read(5, "")
		s.Write(func(tx *database.Tx) error {
			return tx.LogAutenticacion.Create().SetEmailIntento("").SetIPAddress("").SetTipoEvento(audit.Logout).SetResultado(logautenticacion.ResultadoEXITOSO).
				SetFechaEvento(tx.LogAutenticacion.GetX(t.Context(), first[1]).FechaEvento).Exec(t.Context())
		})
		second, _ := read(5, at.Next)
		apptest.Equal(t, "the second page", fmt.Sprint(second), fmt.Sprint(whole[5:]))
	})
}
