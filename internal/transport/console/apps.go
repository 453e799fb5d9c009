package console

import (
	"slices"
	"strings"

	"github.com/portero-auth/portero/internal/usecase/apps"
)

var (
	appsView = newView[[]apps.App]("apps")
	appView  = newView[appForm]("app")
)

// everyTenant stands beside the tenants' codes, none of which can be it.
const everyTenant = "*"

// appForm is an app, or the defaults of a new one.
type appForm struct {
	apps.App
	Issuer         string
	Tenants, Roles []option
	GrantBoxes     []grantBox
}

type grantBox struct {
	Name   string
	Ticked bool
}

func appPath(app apps.App) string { return "/admin/apps/" + app.ClientID.String() }

func showApps(p *page) error {
	found, err := p.Site.Apps.List(p.Context(), p.Actor())
	if err != nil {
		return err
	}
	return appsView.show(p, found)
}

// onApp makes a handler for the app that the path names.
func onApp(handle func(*page, apps.App) error) handler {
	return func(p *page) error {
		app, err := p.Site.Apps.Get(p.Context(), p.Actor(), p.Gin.Param("app"))
		if err != nil {
			return err
		}
		settings := app
		settings.OldSecretUntil = nil
		return onRevision(p, settings, func() error { return handle(p, app) })
	}
}

func showNewApp(p *page) error {
	return appPage(p, apps.App{Grants: []string{apps.AuthorizationCode, apps.RefreshToken}}, nil)
}

func showApp(p *page, app apps.App) error { return appPage(p, app, nil) }

func appPage(p *page, app apps.App, refusal error) (err error) {
	form, grants := appForm{App: app, Issuer: p.Site.Config.PublicURL}, app.Grants
	if refusal != nil {
		grants = p.Gin.Request.PostForm["grants"]
	}
	for _, name := range apps.Grants() {
		form.GrantBoxes = append(form.GrantBoxes, grantBox{name, slices.Contains(grants, name)})
	}
	if form.Roles, err = grantable(p, app.Tenant); err != nil {
		return err
	}
	// An inactive role is not on offer, and saving the form must not take it away.
	if app.Role != "" && !slices.ContainsFunc(form.Roles, func(each option) bool { return each.Value == app.Role }) {
		form.Roles = append(form.Roles, option{Value: app.Role, Label: app.Role + p.T(" (inactivo)", " (inactive)")})
	}
	if app.Code == "" {
		if form.Tenants, err = p.tenantCodes(); err != nil {
			return err
		}
		form.Tenants = append(form.Tenants, option{Value: everyTenant, Label: p.T("Todas", "All")})
	}
	return appView.form(p, refusal, form)
}

// appEdit splits addresses at spaces alone, since they may hold commas.
func appEdit(p *page) apps.AppEdit {
	return apps.AppEdit{
		Name: new(p.Form("nombre")), UserType: new(p.Form("tipo_usuario")), NoPKCE: new(p.checked("sin_pkce")),
		RedirectURIs: new(strings.Fields(p.Form("redirect_uris"))), PostLogoutURIs: new(strings.Fields(p.Form("post_logout_uris"))),
		BackchannelURI: new(p.Form("backchannel_logout_uri")), Grants: new(p.Gin.Request.PostForm["grants"]),
		Scopes: new(words(p.Form("scopes"))), Audience: new(p.Form("audiencia")), Role: new(p.Form("rol")),
	}
}

func addApp(p *page) error {
	in := apps.NewApp{Code: p.Form("codigo"), Public: p.checked("es_publica"), ThirdParty: p.checked("de_terceros"), AppEdit: appEdit(p)}
	if in.AllTenants = p.Form("organizacion") == everyTenant; !in.AllTenants {
		in.Tenant = p.Form("organizacion")
	}
	added, err := p.Site.Apps.Add(p.Context(), p.Actor(), in)
	switch {
	case err != nil:
		return appPage(p, apps.App{}, err)
	case added.Public:
		return p.done(appPath(added), p.T("Aplicación agregada.", "App added."))
	}
	return showSecret(p, added)
}

func updateApp(p *page, app apps.App) error {
	edit := appEdit(p)
	if app.NarrowedBy(edit) && !p.checked(confirmedField) {
		return p.askFirst(question{
			Verb: p.T("Restringir la aplicación", "Narrow the app"), Subject: app.Name,
			Consequence: p.T(
				"Se cierran las sesiones que tengan un scope retirado, y las de las cuentas que deja de admitir.",
				"Sessions that have a scope which is taken away end, as do those of the accounts that it no longer admits."),
		})
	}
	if _, err := p.Site.Apps.Update(p.Context(), p.Actor(), app.Code, edit); err != nil {
		return appPage(p, app, err)
	}
	return p.saved(appPath(app))
}

func askRemoveApp(p *page, app apps.App) error {
	return confirmView.show(p, question{
		Verb: p.T("Quitar la aplicación", "Remove the app"), Subject: app.Name, Back: appPath(app),
		Consequence: p.T(
			"Se cierran todas sus sesiones, y su client_id, su secreto y sus tokens dejan de valer. No se puede deshacer.",
			"Everyone is signed out of it, and its client_id, secret and tokens stop working. This cannot be undone."),
	})
}

func removeApp(p *page, app apps.App) error {
	if err := p.Site.Apps.Remove(p.Context(), p.Actor(), app.ClientID.String()); err != nil {
		return err
	}
	return p.done("/admin/apps", p.T("Aplicación quitada.", "App removed."))
}
