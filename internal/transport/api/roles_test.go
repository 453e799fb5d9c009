package api_test

import (
	"maps"
	"net/http"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
)

func grantsOf(user apptest.User) string { return "/auth/accounts/" + user.ID.String() + "/roles" }

func TestManagingRoles(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", nil)
		root, admin := s.Employee("", "root@example.com", "SUPER_ADMIN"), s.Employee("acme", "admin@example.com", "ADMIN")
		stranger, luis := s.Employee("", "stranger@example.com", "ADMIN"), s.Employee("acme", "luis@example.com")
		create := func(by apptest.User, code string, more apptest.JSON) apptest.Response {
			body := apptest.JSON{"codigo_rol": code, "nombre": code}
			maps.Copy(body, more)
			return by.Post("/auth/roles", body)
		}
		pathOf := func(created apptest.Response) string {
			return "/auth/roles/" + created.Expect(http.StatusCreated).Field("rol_id")
		}
		chief := pathOf(create(admin, "jefe", apptest.JSON{"nivel_acceso": 2, "permisos": []string{"pos:refund", "gestionar_roles", "pos:refund"}}).
			Has("codigo_rol", "JEFE").Has("organizacion", "acme").Has("permisos", `["GESTIONAR_ROLES","pos:refund"]`))
		global := pathOf(create(root, "AUDITOR", apptest.JSON{"permisos": []string{"VER_AUDITORIA"}}).Has("organizacion", "null"))
		reader := pathOf(create(admin, "LECTOR", apptest.JSON{"permisos": []string{"VER_CUENTAS"}}))
		pathOf(create(stranger, "JEFE", nil))

		create(admin, "JEFE", nil).Refused(http.StatusConflict, fault.Conflict)
		create(admin, "AUDITOR", nil).Refused(http.StatusConflict, fault.Conflict)
		create(root, "JEFE", nil).Refused(http.StatusConflict, fault.Conflict)
		create(admin, "X", apptest.JSON{"nivel_acceso": 5}).Has("details.0.field", "nivel_acceso")
		create(admin, "X", apptest.JSON{"organizacion": "principal"}).Has("details.0.field", "organizacion")
		create(admin, "X", apptest.JSON{"permisos": []string{"a b"}}).Has("details.0.field", "permisos.0")
		create(admin, "<b>", nil).Has("details.0.field", "codigo_rol")
		stranger.Get(chief).Refused(http.StatusNotFound, fault.NotFound)
		apptest.Equal(t, "acme's roles", column(admin.Get("/auth/roles"), "roles", "codigo_rol"), "SUPER_ADMIN ADMIN SOPORTE JEFE AUDITOR LECTOR")
		root.Do(http.MethodPatch, "/auth/roles/2", apptest.JSON{"nombre": "x"}).Refused(http.StatusForbidden, fault.Forbidden)
		admin.Do(http.MethodPatch, global, apptest.JSON{"nombre": "x"}).Refused(http.StatusForbidden, fault.Forbidden)

		luis.Get("/auth/me/permissions").OK().Has("nivel_acceso", "0").Has("roles", "[]").Has("permisos", "[]")
		admin.Post(grantsOf(luis), apptest.JSON{"rol": "jefe", "fecha_expiracion": s.Clock.Now().Add(time.Minute)}).Expect(http.StatusCreated)
		luis.Get("/auth/me/permissions").OK().Has("nivel_acceso", "2").Has("roles", `["JEFE"]`).Has("permisos.1", "pos:refund")
		for _, beyond := range []apptest.Response{
			create(luis, "X", apptest.JSON{"nivel_acceso": 3}),
			create(luis, "X", apptest.JSON{"permisos": []string{"ver_cuentas"}}),
			luis.Do(http.MethodPatch, chief, apptest.JSON{"nivel_acceso": 3}),
			luis.Do(http.MethodPatch, chief, apptest.JSON{"permisos": []string{"BORRAR_CUENTA"}}),
			luis.Do(http.MethodPatch, reader, apptest.JSON{"permisos": []string{}}),
			luis.Post(grantsOf(luis), apptest.JSON{"rol": "LECTOR"}),
			luis.Delete(grantsOf(admin) + "/ADMIN"),
			admin.Post(grantsOf(admin), apptest.JSON{"rol": "SUPER_ADMIN"}),
		} {
			beyond.Refused(http.StatusForbidden, fault.Forbidden)
		}
		root.Post(grantsOf(s.Customer("ana@example.com")), apptest.JSON{"rol": "SOPORTE"}).Refused(http.StatusConflict, fault.Conflict)
		root.Post(grantsOf(stranger), apptest.JSON{"rol": "LECTOR"}).Refused(http.StatusNotFound, fault.NotFound)

		admin.Do(http.MethodPatch, chief, apptest.JSON{"es_activo": false}).OK().Has("nivel_acceso", "2")
		luis.Get("/auth/me/permissions").OK().Has("roles", "[]")
		admin.Do(http.MethodPatch, chief, apptest.JSON{"es_activo": true}).OK()
		admin.Get(grantsOf(luis)).OK().Has("roles.0.es_activo", "true")
		s.Time.Advance(time.Minute)
		luis.Get("/auth/me/permissions").OK().Has("roles", "[]")
		admin.Get(grantsOf(luis)).OK().Has("roles.0.es_activo", "false")
	})
}

func TestTheLastSuperadminStays(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		root := s.Employee("", "root@example.com", "SUPER_ADMIN")
		owner := "/auth/roles/" + root.Post("/auth/roles", apptest.JSON{"codigo_rol": "OWNER", "nombre": "Owner", "nivel_acceso": 5}).Field("rol_id")
		root.Post(grantsOf(root), apptest.JSON{"rol": "OWNER"}).Expect(http.StatusCreated)
		root.Delete(grantsOf(root) + "/SUPER_ADMIN").OK()
		soon := s.Clock.Now().Add(time.Hour)
		root.Post(grantsOf(s.Employee("", "temp@example.com")), apptest.JSON{"rol": "SUPER_ADMIN", "fecha_expiracion": soon}).Expect(http.StatusCreated)

		for _, removal := range []apptest.Response{
			root.Delete(grantsOf(root) + "/OWNER"),
			root.Post(grantsOf(root), apptest.JSON{"rol": "OWNER", "fecha_expiracion": soon}),
			root.Do(http.MethodPatch, owner, apptest.JSON{"es_activo": false}),
			root.Do(http.MethodPatch, owner, apptest.JSON{"nivel_acceso": 4}),
			root.Do(http.MethodPatch, super+"/clientes/1", apptest.JSON{"estado_suscripcion": "cancelado"}),
			root.Post("/auth/deactivate/"+root.ID.String(), nil),
			root.Post("/auth/block/"+root.ID.String(), nil),
			root.Delete("/auth/accounts/" + root.ID.String()),
		} {
			removal.Refused(http.StatusConflict, fault.Conflict)
		}

		pair := []apptest.User{root, s.Employee("", "second@example.com", "OWNER")}
		outcomes := apptest.Race(2, func(i int) apptest.Response { return pair[i].Delete(grantsOf(pair[i]) + "/OWNER") })
		apptest.Equal(t, "of two who step down at once", [2]int{outcomes["200"], outcomes["CONFLICT"]}, [2]int{1, 1})
	})
}

func TestARoleCodeIsClaimedOnce(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		root := s.Employee("", "root@example.com", "SUPER_ADMIN")
		outcomes := apptest.Race(6, func(i int) apptest.Response {
			return root.Post("/auth/roles", apptest.JSON{"codigo_rol": "CAJERO", "nombre": "Cajero", "organizacion": []string{"", "principal"}[i%2]})
		})
		apptest.Equal(t, "created and refused", [2]int{outcomes["201"], outcomes["CONFLICT"]}, [2]int{1, 5})
	})
}
