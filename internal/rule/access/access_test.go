package access_test

import (
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/role"
)

// newRole adds a role of the first tenant, and returns its path.
func newRole(s *apptest.Service, code string, level int, permissions ...string) string {
	s.T.Helper()
	edit := role.RoleEdit{Name: &code, Level: &level, Permissions: &permissions}
	created, err := s.Roles.Create(s.T.Context(), apptest.Operator, role.NewRole{Code: code, Tenant: "principal", RoleEdit: edit})
	apptest.Must(s.T, err)
	return "/auth/roles/" + strconv.Itoa(created.ID)
}

func lend(s *apptest.Service, to apptest.User, code string, until time.Time) {
	s.T.Helper()
	apptest.Must(s.T, s.Roles.Grant(s.T.Context(), apptest.Operator, to.ID, code, until))
}

func pathOf(user apptest.User, rest string) string {
	return "/auth/accounts/" + user.ID.String() + rest
}

func grant(by, to apptest.User, code string, until time.Time) apptest.Response {
	body := apptest.JSON{"rol": code}
	if !until.IsZero() {
		body["fecha_expiracion"] = until
	}
	return by.Post(pathOf(to, "/roles"), body)
}

func redirectMail(by, of apptest.User) apptest.Response {
	return by.Do(http.MethodPatch, pathOf(of, "/profile"), apptest.JSON{"email": uuid.NewString() + "@example.com"})
}

func TestTakingOverAnAccountTakesItsServicesPermissions(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		newRole(s, "CAJERO", 1, "pos:refund")
		newRole(s, "RRHH", 3, "EDITAR_CUENTA")
		cashier, clerk := s.Employee("", "caja@example.com", "CAJERO"), s.Employee("", "rrhh@example.com", "RRHH")
		mfatest.Enrol(s, cashier)

		redirectMail(clerk, cashier).Refused(403, fault.Forbidden)
		clerk.Delete(pathOf(cashier, "/mfa")).Refused(403, fault.Forbidden)
		clerk.Do(http.MethodPatch, pathOf(cashier, "/profile"), apptest.JSON{"telefono": "111"}).OK()

		// An ADMIN could grant it to themselves, so gains nothing.
		redirectMail(s.Employee("", "admin@example.com", "ADMIN"), cashier).OK()
		lend(s, clerk, "CAJERO", time.Time{})
		redirectMail(clerk, cashier).OK()
		clerk.Delete(pathOf(cashier, "/mfa")).Expect(204)
	})
}

func TestNobodyGrantsPastTheirOwnExpiry(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		newRole(s, "CAJERO", 1, "pos:refund")
		newRole(s, "JEFE", 2, "GESTIONAR_ROLES")
		temp, friend := s.Employee("", "temp@example.com"), s.Employee("", "amigo@example.com")
		end := s.Clock.Now().Add(time.Hour)
		lend(s, temp, "ADMIN", end)

		for _, until := range []time.Time{{}, end.Add(time.Second)} {
			for _, to := range []apptest.User{temp, friend} {
				refusal := grant(temp, to, "ADMIN", until).Refused(403, fault.Forbidden).Field("message")
				apptest.Equal(t, "the refusal names the date", strings.Contains(refusal, end.UTC().Format("2006-01-02 15:04 UTC")), true)
				grant(temp, to, "CAJERO", until).Refused(403, fault.Forbidden)
			}
		}
		temp.Post("/auth/employees", apptest.JSON{"email": "doble@example.com", "nombre": "A", "apellido": "B", "rol": "ADMIN"}).Refused(403, fault.Forbidden)
		grant(temp, friend, "ADMIN", end).Expect(201)
		grant(friend, temp, "ADMIN", end.Add(time.Second)).Refused(403, fault.Forbidden)

		// What they hold for good, they grant for good.
		lend(s, temp, "JEFE", time.Time{})
		grant(temp, friend, "CAJERO", time.Time{}).Expect(201)
		grant(temp, friend, "SOPORTE", time.Time{}).Refused(403, fault.Forbidden)

		s.Time.Advance(time.Hour)
		s.NewSession(temp.Email).Get("/auth/me/permissions").OK().Has("roles", `["JEFE"]`)
		s.NewSession(friend.Email).Get("/auth/me/permissions").OK().Has("roles", `["CAJERO"]`)
	})
}

func TestATemporaryRoleWidensNoLastingOne(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		own, dormant, lent := newRole(s, "CAJERO", 1, "pos:sell", "pos:open"), newRole(s, "JEFE", 2, "pos:refund"), newRole(s, "TURNO", 1)
		temp, end := s.Employee("", "temp@example.com", "CAJERO", "JEFE"), s.Clock.Now().Add(time.Hour)
		lend(s, temp, "ADMIN", end)
		lend(s, temp, "TURNO", end)
		edit := func(path string, change apptest.JSON) apptest.Response {
			return temp.Do(http.MethodPatch, path, change)
		}

		edit(own, apptest.JSON{"nombre": "Caja", "permisos": []string{"pos:sell"}}).OK()
		edit(dormant, apptest.JSON{"es_activo": false}).OK()
		edit(lent, apptest.JSON{"nivel_acceso": 4, "permisos": []string{"GESTIONAR_ROLES"}}).OK()

		edit(own, apptest.JSON{"permisos": []string{"GESTIONAR_ROLES"}}).Refused(403, fault.Forbidden)
		edit(own, apptest.JSON{"permisos": []string{"pos:refund"}}).Refused(403, fault.Forbidden)
		edit(own, apptest.JSON{"nivel_acceso": 2}).Refused(403, fault.Forbidden)
		edit(dormant, apptest.JSON{"es_activo": true}).Refused(403, fault.Forbidden)

		machine := apps.AppEdit{Grants: &[]string{"client_credentials"}, Role: new("TURNO")}
		_, err := s.Apps.Add(t.Context(), apptest.Operator, apps.NewApp{Code: "caja", AppEdit: machine})
		apptest.Must(t, err)
		edit(lent, apptest.JSON{"permisos": []string{"BORRAR_CUENTA"}}).Refused(403, fault.Forbidden)
	})
}

func TestAGrantAndAnEditAtOnceMakeNothingLasting(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		newRole(s, "JEFE", 2, "GESTIONAR_ROLES")
		temp := s.Employee("", "temp@example.com", "JEFE")
		lend(s, temp, "ADMIN", s.Clock.Now().Add(time.Hour))
		for round := range 10 {
			code := "R" + strconv.Itoa(round)
			path := newRole(s, code, 1)
			outcomes := apptest.Race(2, func(i int) apptest.Response {
				if i == 0 {
					return grant(temp, temp, code, time.Time{})
				}
				return temp.Do(http.MethodPatch, path, apptest.JSON{"permisos": []string{"BORRAR_CUENTA"}})
			})
			apptest.Equal(t, "refused of the two", outcomes["FORBIDDEN"], 1)
		}
	})
}

func TestATemporaryRoleTakesOverNoAccountThatOutlastsIt(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		temp, other, admin := s.Employee("", "temp@example.com"), s.Employee("", "otro@example.com"), s.Employee("", "admin@example.com", "ADMIN")
		mfatest.Enrol(s, admin)
		end := s.Clock.Now().Add(time.Hour)
		lend(s, temp, "ADMIN", end)
		lend(s, other, "SOPORTE", end)

		redirectMail(temp, admin).Refused(403, fault.Forbidden)
		temp.Delete(pathOf(admin, "/mfa")).Refused(403, fault.Forbidden)
		redirectMail(temp, other).OK()
		redirectMail(temp, s.Customer("ana@example.com")).OK()
	})
}
