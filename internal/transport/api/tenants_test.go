package api_test

import (
	"maps"
	"net/http"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
)

func TestManagingTenants(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		root := s.Employee("", "root@example.com", "SUPER_ADMIN")
		valid := apptest.JSON{"codigo_cliente": "ACME", "subdominio": "tienda", "razon_social": "Ácme S.A."}
		for field, change := range map[string]apptest.JSON{
			"codigo_cliente": {"codigo_cliente": "a/b"}, "subdominio": {"subdominio": "a.b"}, "razon_social": {"razon_social": " "},
			"estado_suscripcion": {"estado_suscripcion": "x"}, "politica.AUTH_SECRET_KEY": {"politica": apptest.JSON{"AUTH_SECRET_KEY": ""}},
			"politica.MAX_INTENTOS_LOGIN": {"politica": apptest.JSON{"MAX_INTENTOS_LOGIN": "0"}},
		} {
			bad := maps.Clone(valid)
			maps.Copy(bad, change)
			root.Post(super+"/clientes", bad).Refused(http.StatusBadRequest, fault.ValidationFailed).Has("details.0.field", field)
		}
		created := root.Post(super+"/clientes/", valid).Expect(http.StatusCreated).
			Has("codigo_cliente", "acme").Has("estado_suscripcion", "activo").Has("fecha_ultimo_acceso", "null").Has("politica", "{}")
		root.Post(super+"/clientes", valid).Refused(http.StatusConflict, fault.Conflict)
		path := super + "/clientes/" + created.Field("cliente_id")
		edit := func(change apptest.JSON) apptest.Response { return root.Do(http.MethodPatch, path, change) }
		edit(apptest.JSON{"subdominio": "principal"}).Refused(http.StatusConflict, fault.Conflict)
		apptest.Equal(t, "search", column(root.Get(super+"/clientes?search=acme+s.a"), "clientes", "codigo_cliente"), "acme")

		edit(apptest.JSON{"politica": apptest.JSON{"MAX_SESIONES_POR_USUARIO": "1", "MAX_INTENTOS_LOGIN": "2"}}).OK()
		edit(apptest.JSON{"politica": apptest.JSON{"MAX_INTENTOS_LOGIN": ""}, "sincronizacion_habilitada": true}).OK().
			Has("politica", `{"MAX_SESIONES_POR_USUARIO":"1"}`).Has("sincronizacion_habilitada", "true").Has("razon_social", "Ácme S.A.")
		first := s.Employee("acme", "luis@example.com")
		second := s.NewSession(first.Email)
		first.Get("/auth/me").Expect(http.StatusUnauthorized)
		apptest.Equal(t, "the tenant was accessed", root.Get(path).OK().Field("fecha_ultimo_acceso") != "null", true)

		edit(apptest.JSON{"estado_suscripcion": "suspendido"}).OK()
		s.Login(first.Email, apptest.Password).Refused(http.StatusForbidden, fault.AccountInactive)
		s.Refresh(second.RefreshToken).Refused(http.StatusForbidden, fault.AccountInactive)
		apptest.Equal(t, "changes recorded", len(s.Logged("configuration_changed")), 4)
	})
}
