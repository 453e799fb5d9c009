package session_test

import (
	"fmt"
	"testing"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
)

func TestAHeldRowHoldsUpNoOtherRefresh(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		if !s.DB.Postgres() {
			return // SQLite has one lock for all rows
		}
		for i, hold := range []string{
			"SELECT FROM cuenta_usuario WHERE id = $1 FOR UPDATE",
			"UPDATE cuenta_usuario SET email = 'new@example.com' WHERE id = $1",
			"SELECT FROM sesion_usuario WHERE cuenta_usuario_id = $1 FOR UPDATE",
		} {
			held, other := s.Customer(fmt.Sprintf("held%d@example.com", i)), s.Customer(fmt.Sprintf("other%d@example.com", i))
			writer, err := s.DB.Writer().BeginTx(t.Context(), nil)
			apptest.Must(t, err)
			_, err = writer.ExecContext(t.Context(), hold, held.ID)
			apptest.Must(t, err)

			answer := make(chan apptest.Response, 1)
			go func() { answer <- s.Refresh(held.RefreshToken) }()
			apptest.Eventually(t, "the refresh to wait for the row", func() (waiting bool) {
				const blocked = "SELECT count(*) > 0 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))"
				apptest.Must(t, writer.QueryRowContext(t.Context(), blocked).Scan(&waiting))
				return waiting
			})
			// Were this one stuck behind the other, it would be answered only once that had timed out.
			s.Refresh(other.RefreshToken).OK()
			held.Get("/auth/me").OK()
			apptest.Must(t, writer.Rollback())
			(<-answer).OK()
		}
	})
}

func TestADamagedRowFailsOnlyItsOwnRequests(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", nil)
		damaged, sound := s.Employee("acme", "luis@example.com"), s.Customer("ana@example.com")
		s.Write(func(tx *database.Tx) error {
			return tx.ExecAll(t.Context(), "UPDATE organizacion SET politica = '[1]' WHERE codigo = 'acme'")
		})
		outcomes := apptest.Race(60, func(i int) apptest.Response { return []apptest.User{damaged, sound}[i%2].Get("/auth/me") })
		apptest.Equal(t, "requests served", outcomes["200"], 30)
	})
}
