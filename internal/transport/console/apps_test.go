package console_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/role"
)

func tokenFor(s *apptest.Service, id, secret string) apptest.Response {
	return oidctest.Post(s.Client, "/oauth/token", oidctest.Values("grant_type", "client_credentials", "client_id", id, "client_secret", secret).Encode())
}

func TestAnAppIsAddedEditedRotatedAndRemoved(t *testing.T) {
	s, b := browseAsRoot(t)
	b.Follow("nav a[href='/admin/apps']").Shows("Aún no hay aplicaciones").Follow("main .primary").Look("console-app-new")
	b.Click("[value=client_credentials]").Click("[name=es_publica]").Fill("#redirect_uris", "http://shop.example.com/cb")
	choose(b, "rol", "SOPORTE").Fill("#codigo", "shop").Fill("#scopes", "stock:read, account").Fill("#nombre", "Tienda en línea").Enter()
	b.Shows("debe usar https", "necesita un secreto").Focused("#redirect_uris").Look("console-app-refused")
	b.Click("[name=es_publica]").Fill("#redirect_uris", "https://shop.example.com/cb?a=1,2\nhttp://localhost:3000/cb").Follow("#app .primary")

	id, first := b.Look("console-app-secret").Text("#client-id"), b.Text("#secret")
	tokenFor(s, id, first).OK()
	apptest.Equal(t, "the secret after a reload", strings.Contains(b.Reload().At("/admin/apps/"+id).Text("body"), first), false)
	b.Look("console-app").Click("[name=sin_pkce]").Follow("#app .primary").Shows("Cambios guardados")
	b.Fill("#scopes", "stock:read").Enter().Shows("Se cierran las sesiones").Follow("#confirm button").Shows("Cambios guardados")
	app, err := s.Apps.Get(t.Context(), apptest.Operator, "shop")
	apptest.Must(t, err)
	apptest.Equal(t, "the app", fmt.Sprintln(app.Name, app.Tenant, app.NoPKCE, app.Role, app.Scopes, app.Grants, app.RedirectURIs),
		"Tienda en línea principal true SOPORTE [stock:read] [authorization_code refresh_token client_credentials] [https://shop.example.com/cb?a=1,2 http://localhost:3000/cb]\n")

	second := b.Follow("#rotate").Follow("#confirm button").Shows("El secreto anterior vale hasta").Text("#secret")
	tokenFor(s, id, first).OK()
	tokenFor(s, id, second).OK()
	b.Follow("main .primary").Follow("#rotate").Shows("dejará de valer ahora").Look("console-app-rotate")
	third := choose(b, "solape_horas", "0").Follow("#confirm button").Text("#secret")
	tokenFor(s, id, second).Expect(http.StatusUnauthorized)
	tokenFor(s, id, third).OK()

	b.WithoutJavaScript()
	b.Visit("/admin/apps/new").Click("[name=es_publica]").Click("[name=de_terceros]").Click("[value=device_code]")
	choose(choose(b, "organizacion", "*"), "tipo_usuario", "EMPLEADO").Fill("#codigo", "new").Enter()
	apptest.Equal(t, "a public app's button to rotate", b.Shows("Aplicación agregada", "Pública, de terceros · todas").Count("#rotate"), 0)
	b.Visit("/admin/apps").Look("console-apps").Follow("tbody tr:last-child a").Follow("#remove").Follow("#confirm button").Shows("Aplicación quitada")
	apptest.Equal(t, "apps left", b.Count("tbody tr"), 1)
	tokenFor(s, id, third).Expect(http.StatusUnauthorized)
}

func TestAppsFormsLoseNothing(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		v := staff(s, "", root, "SUPER_ADMIN")
		held, err := s.Roles.Create(t.Context(), apptest.Operator, role.NewRole{Code: "CRM", RoleEdit: role.RoleEdit{Name: new("CRM")}})
		apptest.Must(t, err)
		app := oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{Grants: &[]string{"client_credentials"}, Role: &held.Code}})
		_, err = s.Roles.Update(t.Context(), apptest.Operator, held.ID, role.RoleEdit{Active: new(false)})
		apptest.Must(t, err)
		holds(t, v.Get("/admin/apps/shop").OK(), `<option value="CRM" selected>CRM (inactive)`)

		for _, hours := range []string{"", "-1", "721", "99999999999"} {
			holds(t, v.submit("/admin/apps/shop/rotate-secret", "solape_horas", hours).Expect(http.StatusBadRequest), "720")
		}
		shown := v.submit("/admin/apps/shop/rotate-secret", "solape_horas", "24").OK()
		apptest.Equal(t, "caching of the secret", shown.Header.Get("Cache-Control"), "no-store")
		holds(t, v.submit("/admin/apps/shop/rotate-secret", "solape_horas", "24").Expect(http.StatusConflict), "has changed since")
		tokenFor(s, app.ClientID.String(), app.Secret).OK()

		holds(t, v.submit("/admin/apps/new", "codigo", "shop", "nombre", "Typed").Expect(http.StatusConflict), "already an app shop", `value="Typed"`)
		v.submit("/admin/apps/new", "codigo", "till", "es_publica", "on").Expect(http.StatusSeeOther)
		holds(t, v.Get("/admin/apps/till/rotate-secret").Expect(http.StatusConflict), "has no secret")
		v.Get("/admin/apps/nothing").Expect(http.StatusNotFound)
	})
}

func TestAnAccountsPageNamesTheAppOfASession(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		v := staff(s, "", support, "SOPORTE")
		s.Customer(ana)
		app := oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{Name: new("Shop <online>")}})
		lacks(t, v.Get(pathOf(s, ana)).OK(), "Shop &lt;online&gt;")
		app.Enter(oidctest.SignedIn(s, ana))
		holds(t, v.Get(pathOf(s, ana)).OK(), `data-label="App">Shop &lt;online&gt;<`, `data-label="App">—<`)
	})
}
