package apps_test

import (
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/sesionterminada"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

func list(items ...string) *[]string { return &items }

func TestUnsafeSettingsAreRefusedByName(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		root, machine := s.Employee("", "root@example.com", "SUPER_ADMIN"), []string{"client_credentials"}
		refused := func(field string, body apptest.JSON) {
			t.Helper()
			if body["codigo"] == nil {
				body["codigo"] = "shop"
			}
			root.Post("/auth/apps", body).Refused(400, fault.ValidationFailed).Has("details.0.field", field)
		}
		for _, address := range []string{
			"http://shop.example.com/cb", "https://shop.example.com/cb#a", "https://*.example.com/cb", "https://u:p@shop.example.com/", "/cb",
			"javascript:alert(1)", "data:text/html,a", "https:///cb", "https://shop.example.com/a b", "https://shop.example.com\\@evil.example",
			"localhost:3000/cb", "https://shop.example.com/" + strings.Repeat("a", 500),
		} {
			refused("redirect_uris", apptest.JSON{"es_publica": true, "redirect_uris": []string{address}})
		}
		refused("post_logout_uris", apptest.JSON{"post_logout_uris": []string{"com.example.shop:/cb"}})
		refused("backchannel_logout_uri", apptest.JSON{"backchannel_logout_uri": "file:///etc/passwd"})
		refused("codigo", apptest.JSON{"codigo": "a shop"})
		refused("organizacion", apptest.JSON{"organizacion": "nowhere"})
		refused("tipo_usuario", apptest.JSON{"tipo_usuario": "anyone"})
		refused("grants", apptest.JSON{"grants": []string{"password"}})
		refused("grants", apptest.JSON{"es_publica": true, "grants": machine})
		refused("sin_pkce", apptest.JSON{"es_publica": true, "sin_pkce": true})
		refused("scopes", apptest.JSON{"scopes": []string{`a"b`}})
		refused("scopes", apptest.JSON{"de_terceros": true, "scopes": []string{"account"}})
		refused("audiencia", apptest.JSON{"de_terceros": true, "audiencia": "portero"})
		refused("rol", apptest.JSON{"de_terceros": true, "grants": machine, "rol": "SOPORTE"})
		refused("rol", apptest.JSON{"rol": "SOPORTE"})
		refused("rol", apptest.JSON{"grants": machine, "rol": "NADIE"})
		refused("rol", apptest.JSON{"todas_las_organizaciones": true, "grants": machine, "rol": "ADMIN"})
		root.Get("/auth/apps").OK().Has("aplicaciones", "[]")

		added := root.Post("/auth/apps", apptest.JSON{"codigo": "Shop"}).Expect(201).Has("grants", `["authorization_code","refresh_token"]`)
		apptest.Equal(t, "the secret's length", len(added.Field("client_secret")), 52)
		root.Get("/auth/apps/"+added.Field("client_id")).OK().Has("codigo", "shop").Has("organizacion", "principal").Has("client_secret", "")
		root.Post("/auth/apps", apptest.JSON{"codigo": "shop"}).Refused(409, fault.Conflict)

		temporary := s.Employee("", "temporary@example.com")
		apptest.Must(t, s.Roles.Grant(t.Context(), apptest.Operator, temporary.ID, "SUPER_ADMIN", s.Time.Now().Add(time.Hour)))
		temporary.Post("/auth/apps/shop/rotate-secret", nil).Refused(403, fault.Forbidden)
	})
}

func TestASecretRotatesWithAnOverlap(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		old := oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{Grants: list("client_credentials"), Role: new("SUPER_ADMIN")}})
		get := func(app oidctest.App) apptest.Response { return app.Call("token", "grant_type", "client_credentials") }
		next := old
		next.Secret = old.Keep(get(old)).Post("/auth/apps/shop/rotate-secret", nil).OK().Field("client_secret")
		s.Time.Advance(23 * time.Hour)
		get(old).OK()
		s.Time.Advance(time.Hour)
		get(old).Refused(401, "invalid_client")

		stolen := next.Keep(get(next))
		last := next
		last.Secret = stolen.Post("/auth/apps/shop/rotate-secret", apptest.JSON{"solape_horas": 0}).OK().Field("client_secret")
		get(next).Refused(401, "invalid_client")
		stolen.Get("/auth/apps").Refused(401, fault.SessionInvalid)
		told := s.DB.SesionTerminada.Query().Where(sesionterminada.SesionUsuarioID(uuid.MustParse(oidctest.Claim(stolen.Access, "sid")))).OnlyX(t.Context())
		apptest.Equal(t, "guards remember it while it lasts", told.AccesoHasta.After(s.Time.Now().Add(apps.MachineTokenTTL)), true)
		last.Keep(get(last)).Get("/auth/apps").OK()
	})
}

func TestNarrowingOrRemovingAnAppEndsWhatItMayNoLongerHave(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		root := s.Employee("", "root@example.com", "SUPER_ADMIN")
		s.Customer("ana@example.com")
		app := oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{
			Scopes: list("account", "ACCOUNT"), Grants: list("authorization_code", "refresh_token", "client_credentials"), Role: new("SOPORTE"),
		}})
		staff := oidctest.SignedIn(s, root.Email)
		wide, narrow, customer := app.Enter(staff, "scope", "account"), app.Enter(staff, "scope", "ACCOUNT"), app.Enter(oidctest.SignedIn(s, "ana@example.com"))
		machine, code := app.Keep(app.Call("token", "grant_type", "client_credentials")), staff.Open(app.Request("scope", "account")).Code()
		waiting := oidctest.NewVisitor(s).Open(app.Request())

		root.Do("PATCH", "/auth/apps/shop", apptest.JSON{"scopes": []string{"ACCOUNT"}}).OK()
		wide.Get("/auth/me").Expect(401)
		app.Redeem(code).Refused(400, "invalid_grant")
		app.Call("introspect", "token", machine.Access).OK().Has("active", "false")
		app.Refresh(customer.Refresh).OK()
		root.Do("PATCH", "/auth/apps/shop", apptest.JSON{"tipo_usuario": "EMPLEADO", "redirect_uris": []string{}}).OK()
		app.Refresh(customer.Refresh).Refused(400, "invalid_grant")
		app.Refresh(narrow.Refresh).OK()
		waiting.SignIn(root.Email).At("/oauth/continue").Page.Expect(400)

		root.Delete("/auth/apps/shop").Expect(204)
		narrow.Get("/auth/validate").Expect(401)
		app.Refresh(narrow.Refresh).Refused(401, "invalid_client")
		root.Get("/auth/apps/shop").Refused(404, fault.NotFound)
		staff.Open("/account").At("/account")
	})
}

func TestAnAppsRoleIsALastingGrant(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		root, temporary := s.Employee("", "root@example.com", "SUPER_ADMIN"), s.Employee("", "temporary@example.com")
		apptest.Must(t, s.Roles.Grant(t.Context(), apptest.Operator, temporary.ID, "ADMIN", s.Time.Now().Add(time.Hour)))
		role := "/auth/roles/" + temporary.Post("/auth/roles", apptest.JSON{"codigo_rol": "CRM", "nombre": "CRM"}).Expect(201).Field("rol_id")
		temporary.Do("PATCH", role, apptest.JSON{"permisos": []string{"VER_CUENTAS"}}).OK()
		oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{Grants: list("client_credentials"), Role: new("CRM")}})
		temporary.Do("PATCH", role, apptest.JSON{"permisos": []string{"VER_CUENTAS", "CREAR_EMPLEADO"}}).Refused(403, fault.Forbidden)

		root.Do("PATCH", role, apptest.JSON{"es_activo": false}).OK()
		root.Do("PATCH", "/auth/apps/shop", apptest.JSON{"nombre": "Shop", "rol": "CRM"}).OK().Has("rol", "CRM")
		root.Post("/auth/apps", apptest.JSON{"codigo": "other", "grants": []string{"client_credentials"}, "rol": "CRM"}).
			Refused(400, fault.ValidationFailed).Has("details.0.message", "El rol está inactivo")
	})
}
