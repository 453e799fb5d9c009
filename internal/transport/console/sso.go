package console

import (
	"net/url"
	"strings"
	"unicode"

	"github.com/portero-auth/portero/internal/usecase/sso"
)

var (
	providersView   = newView[[]sso.Provider]("providers")
	providerView    = newView[sso.Provider]("provider")
	newProviderView = newView[newProviderForm]("provider_new")
)

type newProviderForm struct {
	Tenants []option
	// Callback is the shape of the address to register with the provider.
	Callback string
}

func showProviders(p *page) error {
	providers, err := p.Site.SSO.List(p.Context(), p.Actor(), "")
	if err != nil {
		return err
	}
	return providersView.show(p, providers)
}

func showNewProvider(p *page) error { return newProviderPage(p, nil) }

func newProviderPage(p *page, refusal error) error {
	tenants, err := p.tenantCodes()
	if err != nil {
		return err
	}
	callback := p.Site.SSO.CallbackURL(p.T("ORGANIZACION", "TENANT"), p.T("CODIGO", "CODE"))
	return newProviderView.form(p, refusal, newProviderForm{Tenants: tenants, Callback: callback})
}

func addProvider(p *page) error {
	added, err := p.Site.SSO.Add(p.Context(), p.Actor(), sso.NewProvider{
		Tenant: p.Form("organizacion"), Code: p.Form("codigo"), Name: p.Form("nombre"), Kind: p.Form("tipo"),
		Issuer: p.Form("emisor"), Directory: p.Form("directorio"), ClientID: p.Form("client_id"), ClientSecret: p.Form("client_secret"),
		TrustEmail: p.checked("confia_email"), CreateCustomers: p.checked("crea_clientes"), Domains: words(p.Form("dominios")),
	})
	if err != nil {
		return newProviderPage(p, err)
	}
	return p.done(providerPath(added), p.T("Proveedor agregado.", "Provider added."))
}

func providerPath(provider sso.Provider) string {
	return "/admin/sso/" + url.PathEscape(provider.Tenant) + "/" + url.PathEscape(provider.Code)
}

// onProvider makes a handler for the provider that the path names.
func onProvider(handle func(*page, sso.Provider) error) handler {
	return func(p *page) error {
		provider, err := p.Site.SSO.Get(p.Context(), p.Actor(), p.Gin.Param("tenant"), p.Gin.Param("code"))
		if err != nil {
			return err
		}
		settings := provider
		settings.Linked = 0
		return onRevision(p, settings, func() error { return handle(p, provider) })
	}
}

func updateProvider(p *page, provider sso.Provider) error {
	edit := sso.ProviderEdit{
		Name: new(p.Form("nombre")), Domains: new(words(p.Form("dominios"))),
		TrustEmail: new(p.checked("confia_email")), CreateCustomers: new(p.checked("crea_clientes")),
	}
	if secret := p.Form("client_secret"); secret != "" {
		edit.ClientSecret = &secret
	}
	if err := p.Site.SSO.Update(p.Context(), p.Actor(), provider.Tenant, provider.Code, edit); err != nil {
		return providerView.form(p, err, provider)
	}
	return p.saved(providerPath(provider))
}

func askRemoveProvider(p *page, provider sso.Provider) error {
	return confirmView.show(p, question{
		Verb: p.T("Quitar el proveedor", "Remove the provider"), Subject: provider.Name, Back: providerPath(provider),
		Consequence: p.T(
			"Se borran todos sus vínculos. Las cuentas y sus sesiones se conservan; quien no tenga contraseña deberá pedir una por email.",
			"Every link to it is deleted. The accounts and their sessions stay; whoever has no password will have to ask for one by mail."),
	})
}

func removeProvider(p *page, provider sso.Provider) error {
	if err := p.Site.SSO.Remove(p.Context(), p.Actor(), provider.Tenant, provider.Code); err != nil {
		return err
	}
	return p.done("/admin/sso", p.T("Proveedor quitado.", "Provider removed."))
}

// words splits a list that was typed with commas or spaces.
func words(typed string) []string {
	return strings.FieldsFunc(typed, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}
