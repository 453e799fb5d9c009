package console_test

import (
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
)

func TestOnlyASuperadminIsToldOfASilentShop(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("sol", nil)
		superadmin, other := staff(s, "", root, "SUPER_ADMIN"), staff(s, "", admin, "ADMIN")
		_, err := s.Sync.IssueKey(t.Context(), apptest.Operator, "sol", "")
		apptest.Must(t, err)
		s.Write(func(tx *database.Tx) error {
			return tx.ClaveSincronizacion.Update().SetEsperadaHasta(s.Time.Now().Add(time.Minute)).Exec(t.Context())
		})
		lacks(t, superadmin.Get("/admin").OK(), "sync-failures")

		s.Time.Advance(2 * time.Minute)
		holds(t, superadmin.Get("/admin").OK(), "shops gone silent: 1")
		lacks(t, other.Get("/admin").OK(), "sync-failures")
	})
}
