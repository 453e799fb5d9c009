package console_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/role"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

func TestGoingBackAndReloadingInTheConsole(t *testing.T) {
	s, b := browseAsRoot(t)
	s.Customer(ana)

	b.Visit(pathOf(s, ana)).Follow("#block").Follow("#confirm button").Shows("Cuenta bloqueada").Reload()
	b.Back().Follow("#confirm button").At(pathOf(s, ana))
	apptest.Equal(t, "blocks", len(s.Logged("account_locked")), 1)
	b.Follow("#unlock").Reload()
	apptest.Equal(t, "unlocks", len(s.Logged("account_unlocked")), 1)

	b.Visit("/admin/employees/new").Fill("#nombre", "Luis").Fill("#apellido", "Vega").Fill("#email", "luis@example.com").Enter()
	temporary := b.Text("#temporary")
	shown := b.Follow("main .primary").Back().Reload().At("/admin/employees/new").Text("body")
	apptest.Equal(t, "the password after a reload", strings.Contains(shown, temporary), false)
	apptest.Equal(t, "a second try at the employee", b.Status, http.StatusOK)

	shop := fmt.Sprint("/admin/tenants/", s.Tenant("sol", nil))
	choose(b.Visit(shop), "estado_suscripcion", "suspendido").Follow("#tenant .primary").Shows("Cerrar el acceso")
	apptest.Equal(t, "the state after reloading the question", b.Reload().At(shop).Text("#estado_suscripcion"), "activo")

	left := b.NewTab().Visit(pathOf(s, ana)).Follow("#deactivate")
	b.Follow(`form[action="/logout"] button`).At("/login")
	left.Follow("#confirm button").At("/login").SignIn(root, apptest.Password).At(pathOf(s, ana) + "/deactivate")
	s.Login(ana, apptest.Password).OK()
}

func TestATabThatWasLeftOpenUndoesNothing(t *testing.T) {
	s, b := browseAsRoot(t)
	const stale, saved = "no se guardó su formulario", "Cambios guardados"
	ctx, shop := t.Context(), fmt.Sprint("/admin/tenants/", s.Tenant("sol", nil))

	left := b.NewTab().Visit(shop)
	choose(b.Visit(shop), "estado_suscripcion", "suspendido").Follow("#tenant .primary").Follow("#confirm button").Shows(saved)
	left.Fill("#razon_social", "Sol").Enter().Shows(stale)
	left.Fill("#razon_social", "Sol").Enter().Shows(saved)
	apptest.Equal(t, "the state", left.Text("#estado_suscripcion"), "suspendido")

	// A sign-in changes no setting.
	left.Visit("/admin/tenants/1")
	s.Customer(ana)
	left.Fill("#razon_social", "Central").Enter().Shows(saved)

	cashier, err := s.Roles.Create(ctx, apptest.Operator, role.NewRole{
		Code: "CAJERO", RoleEdit: role.RoleEdit{Name: new("Cajero"), Permissions: &[]string{"pos:refund", "pos:sell"}},
	})
	apptest.Must(t, err)
	left.Visit(fmt.Sprint("/admin/roles/", cashier.ID))
	_, err = s.Roles.Update(ctx, apptest.Operator, cashier.ID, role.RoleEdit{Permissions: &[]string{"pos:sell"}})
	apptest.Must(t, err)
	apptest.Equal(t, "the permissions", left.Fill("#nombre", "Caja").Enter().Shows(stale).Text("#permisos"), "pos:sell")

	issuer := startProvider(t, s.URL+"/.well-known/jwks.json")
	_, err = s.SSO.Add(ctx, apptest.Operator, sso.NewProvider{Code: "corp", Issuer: issuer, ClientID: "portero", ClientSecret: "s3creto"})
	apptest.Must(t, err)
	left.Visit("/admin/sso/principal/corp")
	apptest.Must(t, s.SSO.Update(ctx, apptest.Operator, "", "corp", sso.ProviderEdit{Domains: &[]string{"example.com"}}))
	apptest.Equal(t, "the domains", left.Fill("#nombre", "Corp").Enter().Shows(stale).Text("#dominios"), "example.com")

	app, err := s.Apps.Add(ctx, apptest.Operator, apps.NewApp{Code: "caja", AppEdit: apps.AppEdit{
		Grants: &[]string{apps.ClientCredentials}, Role: &cashier.Code,
	}})
	apptest.Must(t, err)
	left.Visit("/admin/apps/" + app.ClientID.String())
	_, err = s.Apps.Update(ctx, apptest.Operator, app.Code, apps.AppEdit{Role: new("")})
	apptest.Must(t, err)
	apptest.Equal(t, "the app's role", left.Fill("#nombre", "Caja").Enter().Shows(stale).Text("#rol"), "")
}
