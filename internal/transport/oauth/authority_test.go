package oauth_test

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/role"
	"github.com/portero-auth/portero/schema"
)

func TestAnAppsTokenOpensOnlyWhatItsScopeSays(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		customer := s.Customer(ana)
		s.Employee("", luis, "ADMIN")
		v, app := oidctest.SignedIn(s, luis), oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{Scopes: list("account", "admin"), Audience: new("stock")}})
		router, err := s.Router()
		apptest.Must(t, err)
		plain, closed := app.Enter(v, "scope", "openid roles"), 0
		for _, route := range router.Routes() {
			path := regexp.MustCompile(`:\w+`).ReplaceAllString(route.Path, customer.ID.String())
			if isAPI := strings.HasPrefix(path, "/auth/") || strings.HasPrefix(path, "/api/"); isAPI && s.Do(route.Method, path, nil).Status == 401 {
				closed++
				if status := plain.Do(route.Method, path, nil).Status; status != 401 && status != 403 {
					t.Errorf("%s %s answers %d to a token with neither scope", route.Method, route.Path, status)
				}
			}
		}
		apptest.Equal(t, "closed routes were walked", closed > 50, true)

		staffRoute := "/auth/accounts/" + customer.ID.String() + "/sessions"
		own, admin := app.Enter(v, "scope", "account"), app.Enter(v, "scope", "admin")
		own.Get("/auth/me").OK()
		own.Get(staffRoute).Refused(403, fault.Forbidden)
		admin.Get("/auth/me").Refused(403, fault.Forbidden)
		admin.Delete(staffRoute).OK()
		apptest.Equal(t, "the app in the log", apptest.Field(s.Logged("logout_forced")[0].Metadata, "client_id"), app.ClientID.String())
		admin.Get("/auth/validate").Expect(401) // it is addressed to another service

		claims(t, plain.Access, "roles", `["ADMIN"]`, "aud", "stock")
		apptest.Must(t, s.Roles.Revoke(t.Context(), apptest.Operator, s.Row(luis).ID, "ADMIN"))
		plain.Get("/oauth/userinfo").OK().Has("roles", "[]")
		claims(t, app.Refresh(plain.Refresh).OK().Field("access_token"), "roles", "[]", "permissions", "[]")
	})
}

func TestPermissionsThatDoNotFitAreLeftToUserinfo(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		many := make([]string, 200)
		for i := range many {
			many[i] = fmt.Sprintf("warehouse:shelf-%03d:write", i)
		}
		_, err := s.Roles.Create(t.Context(), apptest.Operator, role.NewRole{Code: "MANY", RoleEdit: role.RoleEdit{Name: new("Many"), Permissions: &many}})
		apptest.Must(t, err)
		s.Employee("", luis, "MANY")
		tokens := oidctest.Add(s, apps.NewApp{}).Enter(oidctest.SignedIn(s, luis), "scope", "openid roles")
		claims(t, tokens.Access, "permissions", "", "permissions_omitted", "true")
		claims(t, tokens.Identity, "permissions", "", "permissions_omitted", "true")
		tokens.Get("/oauth/userinfo").OK().Has("permissions.#", "200")
		machine := oidctest.Add(s, apps.NewApp{Code: "machine", AppEdit: apps.AppEdit{Grants: list("client_credentials"), Role: new("MANY")}})
		machine.Call("introspect", "token", machine.Call("token", "grant_type", "client_credentials").Field("access_token")).Has("permissions.#", "200")
	})
}

func TestASilentlyMadeSessionIsNoFresherThanItsParent(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, _ oidctest.App, v *oidctest.Visitor) {
		app := oidctest.Add(s, apps.NewApp{Code: "own", AppEdit: apps.AppEdit{Scopes: list("account")}})
		s.Write(func(tx *database.Tx) error {
			return tx.CuentaUsuario.Update().SetPasswordHash(password.None).Exec(t.Context())
		})
		app.Enter(v, "scope", "account").Post("/auth/mfa/totp", apptest.JSON{}).OK()
		s.Time.Advance(11 * time.Minute)
		app.Enter(v, "scope", "account").Post("/auth/mfa/totp", apptest.JSON{}).Has("details.0.code", "FRESH_SIGN_IN_REQUIRED")
	})
}

func TestAnAppsSessionHasItsParentsCeiling(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		clerk := s.Employee("", luis)
		v, app := oidctest.SignedIn(s, luis), oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{Scopes: list("admin")}})
		s.Write(func(tx *database.Tx) error {
			return tx.SesionUsuario.Update().SetTecho(&schema.Techo{Nivel: 4}).Exec(t.Context())
		})
		tokens, code := app.Enter(v, "scope", "admin roles offline_access"), v.Open(app.Request()).Code()
		apptest.Must(t, s.Roles.Grant(t.Context(), apptest.Operator, clerk.ID, "SUPER_ADMIN", time.Time{}))
		tokens.Get("/auth/apps").Refused(401, fault.SessionInvalid)
		tokens.Get("/oauth/userinfo").Expect(401)
		app.Refresh(tokens.Refresh).Refused(400, "invalid_grant")
		app.Redeem(code).Refused(400, "invalid_grant")
	})
}

func TestAMachineHasItsRolesAuthorityAndNoPerson(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		acme := s.Tenant("acme", nil)
		own, foreign := s.Employee("acme", luis), s.Customer(ana)
		app := oidctest.Add(s, apps.NewApp{Code: "crm", Tenant: "acme", AppEdit: apps.AppEdit{
			Grants: list("client_credentials"), Scopes: list("stock:read", "stock:write"), Role: new("soporte"),
		}})
		get := func(pairs ...string) apptest.Response {
			return app.Call("token", append([]string{"grant_type", "client_credentials"}, pairs...)...)
		}
		get("scope", "openid").Refused(400, "invalid_scope")
		get("scope", "stock:read").OK().Has("scope", "stock:read")
		machine := app.Keep(get().Has("refresh_token", "").Has("id_token", "").Has("scope", "stock:read stock:write"))
		claims(t, machine.Access, "type", "service", "sub", app.ClientID.String(), "account_id", "", "tenant_id", strconv.Itoa(acme), "roles", `["SOPORTE"]`)
		app.Call("introspect", "token", machine.Access).OK().Has("type", "service")

		sessions := "/auth/accounts/" + own.ID.String() + "/sessions"
		machine.Delete(sessions).OK().Has("sesiones_revocadas", "1")
		apptest.Equal(t, "who acted", apptest.Field(s.Logged("logout_forced")[0].Metadata, "operador"), "app:crm")
		machine.Get("/auth/accounts/" + foreign.ID.String() + "/sessions").Expect(404)
		machine.Post("/auth/block/"+own.ID.String(), nil).Refused(403, fault.Forbidden)
		refused := s.DB.LogAutenticacion.Query().Where(logautenticacion.CodigoError(string(fault.Forbidden))).OnlyX(t.Context())
		apptest.Equal(t, "the refusal in the log", apptest.Field(refused.Metadata, "aplicacion"), "crm")
		for path, status := range map[string]int{"/auth/me": 403, "/auth/validate": 401, "/oauth/userinfo": 403, "/api/v1/superadmin/usuarios": 403} {
			machine.Get(path).Expect(status)
		}

		s.Write(func(tx *database.Tx) error {
			return tx.Organizacion.UpdateOneID(acme).SetEstadoSuscripcion(organizacion.EstadoSuscripcionSuspendido).Exec(t.Context())
		})
		machine.Get(sessions).Refused(403, fault.AccountInactive)
		get().Refused(400, "unauthorized_client")
	})
}

func TestIntrospectionTellsOfAMachinesRoleAsItIsNow(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		app := oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{Grants: list("client_credentials"), Role: new("SOPORTE")}})
		token := app.Call("token", "grant_type", "client_credentials").OK().Field("access_token")
		app.Call("introspect", "token", token).Has("roles", `["SOPORTE"]`)
		s.Write(func(tx *database.Tx) error { return tx.Rol.Update().SetEsActivo(false).Exec(t.Context()) })
		app.Call("introspect", "token", token).Has("active", "true").Has("roles", "").Has("permissions", "")
	})
}
