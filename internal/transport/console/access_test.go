package console_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/test/apptest"
)

func TestEachPageOpensForThoseWhoMaySeeIt(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(ana)
		viewers := []visitor{
			staff(s, "", root, "SUPER_ADMIN"), staff(s, "", admin, "ADMIN"), staff(s, "", support, "SOPORTE"),
			staff(s, "", "luis@example.com"), signIn(s, ana),
		}
		const superadmins, admins, allStaff = 1, 2, 3
		account := pathOf(s, ana)
		for path, admitted := range map[string]int{
			"/admin/users": allStaff, account: allStaff, account + "/end-sessions": allStaff, "/admin/tenants": allStaff, "/admin/tenants/1": allStaff,
			account + "/block": admins, account + "/deactivate": admins, account + "/reset-mfa": admins, account + "/roles/ADMIN/revoke": admins,
			"/admin/audit": admins, "/admin/audit.csv": admins, "/admin/sync": admins, "/admin/sync.csv": admins, "/admin/employees/new": admins,
			"/admin/roles": admins, "/admin/roles/new": admins, "/admin/roles/1": admins, "/admin/sso": admins, "/admin/sso/new": admins,
			account + "/edit": admins, account + "/verify": admins, account + "/export": admins, account + "/erase": admins,
			"/admin/operations": superadmins, "/admin/tenants/new": superadmins, "/admin/apps": superadmins, "/admin/apps/new": superadmins,
		} {
			apptest.Equal(t, path+" signed out", s.Get(path).Expect(http.StatusSeeOther).Header.Get("Location"), "/login?next="+url.QueryEscape(path))
			for i, viewer := range viewers {
				if i < admitted {
					viewer.Get(path).OK()
				} else {
					viewer.Get(path).Expect(http.StatusForbidden)
				}
			}
		}
		viewers[1].Get("/admin").OK()
		apptest.Equal(t, "support's first page", viewers[2].Get("/admin").Header.Get("Location"), "/admin/users")
		holds(t, viewers[3].Get("/admin").Expect(http.StatusForbidden), "no access to the console")
		holds(t, viewers[2].Get("/account"), `href="/admin"`)
		lacks(t, viewers[3].Get("/account").OK(), `href="/admin"`)

		page := viewers[2].Get(account)
		holds(t, page, `id="end-sessions"`)
		lacks(t, page, `id="block"`, `id="deactivate"`, "/admin/audit", "/admin/roles")
		viewers[2].submit(account + "/block").Expect(http.StatusForbidden)
		viewers[1].Get(pathOf(s, root)).Expect(http.StatusForbidden)
		viewers[1].submit(account+"/block", "csrf_token", "forged").Expect(http.StatusForbidden)
		s.Login(ana, apptest.Password).OK()

		apptest.Must(t, s.Roles.Revoke(t.Context(), apptest.Operator, s.Row(admin).ID, "ADMIN"))
		viewers[1].Get("/admin").Expect(http.StatusForbidden)
	})
}

func TestATenantsAdministratorSeesThatTenantAlone(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		made, err := s.Demo.Fill(t.Context(), apptest.Operator)
		apptest.Must(t, err)
		north := staff(s, "demo-norte", admin, "ADMIN")
		holds(t, north.Get("/admin/users?limit=100"), "Demo Norte")
		holds(t, north.Get("/admin/audit.csv"), "caja1.norte")
		for _, path := range []string{
			"/admin", "/admin/users?limit=100", "/admin/users?search=sur", "/admin/audit?limit=200", "/admin/audit.csv",
			"/admin/sync?limit=200", "/admin/sync.csv", "/admin/tenants", "/admin/roles", "/admin/roles/new", "/admin/employees/new", "/admin/sso/new",
		} {
			lacks(t, north.Get(path).OK(), "Demo Sur", "demo-sur", "admin.sur", "almacen.sur", "203.0.113.66")
		}
		outsider := s.Row(made.Logins[3].Email)
		for _, path := range []string{
			pathOf(s, outsider.Email), "/admin/tenants/1", "/admin?cliente_id=1", "/admin/users?cliente_id=1", "/admin/audit.csv?cliente_id=1",
			"/admin/sync?cliente_id=1", "/admin/audit?usuario_id=" + outsider.ID.String(),
		} {
			north.Get(path).Expect(http.StatusNotFound)
		}
		north.submit(pathOf(s, outsider.Email) + "/block").Expect(http.StatusNotFound)
		north.submit(fmt.Sprintf("/admin/tenants/%d", s.Row(admin).OrganizacionID)).Expect(http.StatusForbidden)
	})
}

func TestReadsAreRecordedWithoutWhatWasSearchedFor(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		customer, viewer := s.Customer(ana), staff(s, "", support, "SOPORTE")
		viewer.Get("/admin/users?search=buscada").OK()
		viewer.Get(pathOf(s, ana)).OK()
		viewer.Get("/admin/audit.csv").Expect(http.StatusForbidden)

		reads := s.Logged("admin_access")
		apptest.Equal(t, "reads", len(reads), 2)
		apptest.Equal(t, "reader", reads[1].EmailIntento, support)
		apptest.Equal(t, "account read", audit.MetadataOf(reads[1]).Object, customer.ID.String())
		apptest.Equal(t, "refused read", audit.MetadataOf(s.Logged("admin_access_failed")[0]).Action, "GET /admin/audit.csv")
		apptest.Equal(t, "search text stored", strings.Contains(s.Dump(), "buscada"), false)
	})
}

func TestABadAddressIsExplained(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		viewer := staff(s, "", root, "SUPER_ADMIN")
		for path, field := range map[string]string{
			"/admin?dias=5": "dias", "/admin/users?page=x": "page", "/admin/users?page=99999999999": "page", "/admin/users?estado=x": "estado",
			"/admin/audit?ip_address=x": "ip_address", "/admin/audit.csv?fecha_desde=ayer": "fecha_desde", "/admin/sync?cliente_id=-1": "cliente_id",
		} {
			page := viewer.Get(path).Expect(http.StatusBadRequest)
			holds(t, page, field+": ")
			apptest.Equal(t, path+" as a file", page.Header.Get("Content-Disposition"), "")
		}
		for _, path := range []string{"/admin/users/x", "/admin/tenants/x", "/admin/tenants/99", "/admin/roles/99", "/admin/sso/principal/x"} {
			viewer.Get(path).Expect(http.StatusNotFound)
		}
		holds(t, viewer.Get("/admin/users?page=7").OK(), "Nothing matches", `href="/admin/users?page=1"`)
	})
}
