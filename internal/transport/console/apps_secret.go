package console

import (
	"strconv"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

var (
	secretView = newView[appForm]("app_secret")
	rotateView = newView[rotation]("app_rotate")
)

// showSecret answers the POST itself, so that the secret is in no address, cookie or later page.
func showSecret(p *page, app apps.App) error {
	p.ReloadAt(appPath(app))
	return secretView.show(p, appForm{App: app, Issuer: p.Site.Config.PublicURL})
}

type rotation struct {
	apps.App
	Overlaps []option
	// Seen comes back with the form, and tells whether the secret has been rotated since it was shown.
	Seen string
}

func overlapOf(app apps.App) string {
	if app.OldSecretUntil == nil {
		return ""
	}
	return exactTime(*app.OldSecretUntil)
}

func askRotateSecret(p *page, app apps.App) error { return rotationPage(p, app, nil) }

func rotationPage(p *page, app apps.App, refusal error) error {
	if app.Public {
		return apps.NoSecret()
	}
	return rotateView.form(p, refusal, rotation{App: app, Seen: overlapOf(app), Overlaps: []option{
		{"24", p.T("Un día más", "One more day")}, {"168", p.T("Una semana más", "One more week")}, {"720", p.T("30 días más", "30 more days")},
		{"0", p.T("Nada: se filtró", "Not at all: it has leaked")},
	}})
}

var alreadyRotated = fault.Say(fault.Conflict, i18n.T(
	"El secreto ha cambiado desde que abrió esta página", "The secret has changed since you opened this page"))

func rotateSecret(p *page, app apps.App) error {
	hours, err := strconv.ParseInt(p.Form("solape_horas"), 10, 16)
	switch {
	case err != nil:
		return rotationPage(p, app, fault.Invalid(fault.OutOfRange("solape_horas", 0, int(apps.MaxOverlap.Hours()))))
	case p.Form("visto") != overlapOf(app):
		// Sent twice, the form would end at once the secret that the app is still using.
		return rotationPage(p, app, alreadyRotated)
	}
	rotated, err := p.Site.Apps.RotateSecret(p.Context(), p.Actor(), app.Code, time.Duration(hours)*time.Hour)
	if err != nil {
		return rotationPage(p, app, err)
	}
	return showSecret(p, rotated)
}
