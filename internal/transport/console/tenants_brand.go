package console

import (
	"errors"
	"io"

	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// Languages are the choices of a tenant's language.
func (tenantForm) Languages() []option {
	return []option{{Value: "", Label: "—"}, {Value: "es", Label: "Español"}, {Value: "en", Label: "English"}}
}

func updateBrand(p *page, stored tenant.Tenant) error {
	p.ReloadAt(tenantPath(stored))
	edit := tenant.BrandEdit{
		RemoveLogo: p.checked("quitar_logo"), Color: new(p.Form("color")), TimeZone: new(p.Form("zona_horaria")), Language: new(p.Form("idioma")),
		HomeURL: new(p.Form("url_inicio")), Support: new(p.Form("contacto_soporte")),
		TermsURL: new(p.Form("url_terminos")), PrivacyURL: new(p.Form("url_privacidad")),
	}
	if file, _, missing := p.Gin.Request.FormFile("logo"); missing == nil {
		content, err := io.ReadAll(file)
		if err := errors.Join(err, file.Close()); err != nil {
			return err
		}
		edit.Logo = content
	}
	if _, err := p.Site.Tenants.Update(p.Context(), p.Actor(), stored.ID, tenant.TenantEdit{BrandEdit: edit}); err != nil {
		return tenantPage(p, err, stored)
	}
	return p.saved(tenantPath(stored))
}
