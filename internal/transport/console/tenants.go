package console

import (
	"strconv"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

var (
	tenantsView = newView[[]tenant.Tenant]("tenants")
	tenantView  = newView[tenantForm]("tenant")
)

// tenantForm is a new tenant's while its ID is 0.
type tenantForm struct {
	tenant.Tenant
	Settings []setting
}

func showTenants(p *page) error {
	filter := tenant.Filter{Search: p.Query("search"), State: p.Query("estado_suscripcion"), Installation: p.Query("tipo_instalacion")}
	filter.SortBy, filter.Order = p.Query("ordenar_por"), p.Query("orden")
	tenants, err := p.Site.Tenants.List(p.Context(), p.Actor(), filter)
	if err != nil {
		return err
	}
	return tenantsView.show(p, tenants)
}

func onTenant(handle func(*page, tenant.Tenant) error) handler {
	return withID(func(p *page, id int) error {
		found, err := p.Site.Tenants.Get(p.Context(), p.Actor(), id)
		if err != nil {
			return err
		}
		settings := found
		settings.LastSync, settings.LastAccess = nil, nil
		return onRevision(p, settings, func() error { return handle(p, found) })
	})
}

func tenantPath(of tenant.Tenant) string { return "/admin/tenants/" + strconv.Itoa(of.ID) }

func tenantPage(p *page, refusal error, shown tenant.Tenant) error {
	return tenantView.form(p, refusal, tenantForm{Tenant: shown, Settings: tenantSettings(p, shown.Policy)})
}

func showTenant(p *page, shown tenant.Tenant) error { return tenantPage(p, nil, shown) }

var blankTenant = tenant.Tenant{TenantInfo: tenant.TenantInfo{State: "activo"}, Plan: "basico", Geolocation: true}

func showNewTenant(p *page) error { return showTenant(p, blankTenant) }

func postedTenant(p *page, shown tenant.Tenant) tenant.TenantEdit {
	edit := tenant.TenantEdit{
		Subdomain: new(p.Form("subdominio")), Name: new(p.Form("razon_social")), TradeName: new(p.Form("nombre_comercial")),
		Installation: new(p.Form("tipo_instalacion")), State: new(p.Form("estado_suscripcion")), Plan: new(p.Form("plan_suscripcion")),
		RequireMFA: new(p.Form("mfa_requerido")), SyncEnabled: new(p.checked("sincronizacion_habilitada")), Policy: config.Overrides{},
		EmailLogin: new(p.checked("login_por_email")),
	}
	// A box that was left as it came is nobody's consent.
	if ticked := p.checked("geolocalizacion"); ticked != shown.Geolocation {
		edit.Geolocation = &ticked
	}
	for _, setting := range config.PolicySettings() {
		edit.Policy[setting.Name] = p.Form("politica." + setting.Name)
	}
	return edit
}

func createTenant(p *page) error {
	created, err := p.Site.Tenants.Create(p.Context(), p.Actor(), tenant.NewTenant{Code: p.Form("codigo_cliente"), TenantEdit: postedTenant(p, blankTenant)})
	if err != nil {
		return tenantPage(p, err, blankTenant)
	}
	return p.done(tenantPath(created), p.T("Organización creada.", "Tenant created.")+unplacedNote(p, created))
}

// unplacedNote explains a box that was sent ticked and comes back empty.
func unplacedNote(p *page, saved tenant.Tenant) string {
	if saved.Geolocation || !p.checked("geolocalizacion") {
		return ""
	}
	return p.T(" Por ser una instalación local, no se ubican sus direcciones: actívelo cuando lo consienta.",
		" As it is on-premise, its addresses are not turned into places: turn that on once it consents.")
}

func shutsOut(state string) bool { return state == "suspendido" || state == "cancelado" }

func updateTenant(p *page, stored tenant.Tenant) error {
	edit := postedTenant(p, stored)
	if shutsOut(*edit.State) && !shutsOut(stored.State) && !p.checked(confirmedField) {
		return p.askFirst(question{
			Verb: p.T("Cerrar el acceso", "Shut the tenant out"), Subject: stored.Name,
			Consequence: p.T(
				"Ninguno de sus clientes ni empleados podrá iniciar o renovar una sesión hasta que vuelva a estar activa.",
				"None of its customers or employees can sign in or refresh a session until it is active again."),
		})
	}
	updated, err := p.Site.Tenants.Update(p.Context(), p.Actor(), stored.ID, edit)
	if err != nil {
		return tenantPage(p, err, stored)
	}
	return p.done(tenantPath(stored), p.say(changesSaved)+unplacedNote(p, updated))
}
