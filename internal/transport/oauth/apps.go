package oauth

import (
	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/transport/pages"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

type appRow struct {
	apps.Access
	May []i18n.Text
}

var appsView = pages.NewView[[]appRow](files, "templates/apps_section.html")

// appsPanel lists, on /account, the apps that have access.
func appsPanel(p *pages.Page) (pages.Section, error) {
	found, err := p.Site.Apps.AccessTo(p.Context(), p.Actor(), p.Identity.Account)
	if err != nil || len(found) == 0 {
		return "", err
	}
	rows := make([]appRow, len(found))
	for i, app := range found {
		rows[i] = appRow{Access: app, May: inWords(app.Scopes)}
	}
	return appsView.Section(p, rows)
}

func withdraw(p *pages.Page) error {
	id, err := uuid.Parse(p.Gin.Param("client_id"))
	if err != nil {
		return pages.NotFound()
	}
	// If another tab got there first, the result is the same.
	if err := p.Site.Apps.Withdraw(p.Context(), p.Actor(), id); err != nil && !fault.Is(err, fault.NotFound) {
		return err
	}
	p.Notify(p.T("La aplicación ya no tiene acceso a su cuenta.", "The app no longer has access to your account."))
	return p.Redirect("/account")
}
