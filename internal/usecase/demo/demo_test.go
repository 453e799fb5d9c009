package demo_test

import (
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/test/apptest"
)

var documentation = []netip.Prefix{
	netip.MustParsePrefix("192.0.2.0/24"), netip.MustParsePrefix("198.51.100.0/24"), netip.MustParsePrefix("203.0.113.0/24"),
}

func TestSampleDataIsMarkedAndItsAccountsSignIn(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		made, err := s.Demo.Fill(t.Context(), apptest.Operator)
		apptest.Must(t, err)
		apptest.Equal(t, "accounts", s.DB.CuentaUsuario.Query().CountX(t.Context()), made.Accounts)
		apptest.Equal(t, "sessions", s.DB.SesionUsuario.Query().CountX(t.Context()), made.Sessions)
		apptest.Equal(t, "sync operations", s.DB.LogSincronizacionUsuario.Query().CountX(t.Context()), made.Operations)

		rows := s.DB.LogAutenticacion.Query().AllX(t.Context())
		apptest.Equal(t, "log rows", len(rows), made.Events)
		for _, row := range rows {
			address := netip.MustParseAddr(row.IPAddress)
			reserved := slices.ContainsFunc(documentation, func(block netip.Prefix) bool { return block.Contains(address) })
			invented := row.EmailIntento == "" || strings.HasSuffix(row.EmailIntento, "@example.com")
			if !reserved || !invented || audit.MetadataOf(row).Reason != "Datos de ejemplo" || row.FechaEvento.After(s.Time.Now()) {
				t.Fatalf("this row could pass for a real one, or is in the future: %v", row)
			}
		}

		apptest.Equal(t, "the first login's role", made.Logins[0].Role, "SUPER_ADMIN")
		dump := s.Dump()
		for _, login := range made.Logins {
			apptest.Equal(t, "a password in the database", strings.Contains(dump, login.Password), false)
			s.Login(login.Email, login.Password).OK()
		}
		_, err = s.Demo.Fill(t.Context(), apptest.Operator)
		apptest.Equal(t, "a second fill", fault.CodeOf(err), fault.Conflict)
	})
}

func TestProductionAndADatabaseInUseAreRefused(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		production := *s.Demo
		production.Production = true
		_, err := production.Fill(t.Context(), apptest.Operator)
		apptest.Equal(t, "in production", fault.CodeOf(err), fault.Forbidden)

		shop := *s.Demo
		shop.Shop = true
		_, err = shop.Fill(t.Context(), apptest.Operator)
		apptest.Equal(t, "at a shop that syncs", fault.CodeOf(err), fault.Forbidden)

		s.Customer("ana@example.com")
		_, err = s.Demo.Fill(t.Context(), apptest.Operator)
		apptest.Equal(t, "with a customer", fault.CodeOf(err), fault.Conflict)
		apptest.Equal(t, "accounts", s.DB.CuentaUsuario.Query().CountX(t.Context()), 1)
		apptest.Equal(t, "tenants", s.DB.Organizacion.Query().CountX(t.Context()), 1)
	})
}
