package console_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

func TestKeysAreChangedFromTheConsole(t *testing.T) {
	s, b := browseAsRoot(t)
	customer := s.Customer(ana)
	b.Language("en")

	b.Visit("/admin/operations").Follow("#rotate-key").Shows("Nobody is signed out").Follow("#confirm button").Shows("Signing key added", "Pending")
	customer.Get("/auth/me").OK()
	b.Follow("#revoke-keys").Shows("must refresh").Follow("#confirm button").At("/admin/operations").Shows("Revoked")
	apptest.Eventually(t, "the old token to be refused", func() bool { return customer.Get("/auth/me").Status == http.StatusUnauthorized })

	secret := b.Fill("#name", "Lima centro").Follow("#issue-key").Look("console-sync-key").Text("#secret")
	s.As(secret).Get("/api/v1/sync/news").OK()
	apptest.Equal(t, "the key after a reload", strings.Contains(b.Reload().At("/admin/operations").Text("body"), secret), false)
	apptest.Equal(t, "keys issued", b.Count("#sync-keys tbody tr"), 1)
	b.Follow("#sync-keys tbody button").Shows("Lima centro").Follow("#confirm a").At("/admin/operations")
	b.Follow("#sync-keys tbody button").Follow("#confirm button").Shows("Key revoked")
	s.As(secret).Get("/api/v1/sync/news").Expect(http.StatusUnauthorized)
}

func TestBadInputAndATemporarySuperadminGetNoSyncKey(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	viewer := staff(s, "", root, "SUPER_ADMIN")
	viewer.submit("/admin/operations/revoke-sync-key", "key", "x").Expect(http.StatusNotFound)
	holds(t, viewer.submit("/admin/operations/issue-sync-key", "name", strings.Repeat("a", 101)).Expect(http.StatusBadRequest), `aria-invalid="true"`)

	apptest.Must(t, s.Roles.Grant(t.Context(), apptest.Operator, s.Employee("", admin).ID, "SUPER_ADMIN", s.Clock.Now().Add(time.Hour)))
	holds(t, signIn(s, admin).submit("/admin/operations/issue-sync-key").Expect(http.StatusForbidden), "temporary role")
	apptest.Equal(t, "keys", s.DB.ClaveSincronizacion.Query().CountX(t.Context()), 0)
}
