package pages_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/mfatest"
)

// These tests use the pages as people do: they go back, reload, open more tabs and give up halfway.

func TestReloadingOrGoingBackSendsNoFormAgain(t *testing.T) {
	s, b := browse(t)
	s.Customer(ana)
	b.Visit("/account/password").SignIn(ana, "Equivocada-1").Shows("Credenciales inválidas")
	b.Reload().Reload().At("/login")
	apptest.Equal(t, "wrong guesses", len(s.Logged("login_failed")), 1)
	b.SignIn(ana, "Equivocada-2").SignIn(ana, apptest.Password).At("/account/password")
	b.Back().At("/account/password")

	b.Fill("#current_password", "Equivocada-1").Fill("#new_password", newPassword).Enter().Shows("No es su contraseña actual")
	b.Fill("#current_password", apptest.Password).Fill("#new_password", newPassword).Enter().At("/account")
	b.Back().At("/account/password")
	b.Visit("/account").Follow(".topbar button").At("/login")
	apptest.Equal(t, "signs of the account after signing out and going back", strings.Contains(b.Back().At("/login").Text("body"), ana), false)

	// The address of a form, from the history or typed, leads to a page.
	b.SignIn(ana, newPassword)
	for _, form := range []string{"/logout", "/account/logout-everywhere", "/account/sessions/1/end", "/reset-password"} {
		b.Visit(form).At("/account")
	}
}

func TestTheDestinationSurvivesATripToTheInbox(t *testing.T) {
	s, b := browse(t)
	b.Visit("/account/activity").Follow(".aside a")
	b.Focused("#nombre").Type("Ana\tRuiz\t\t" + ana + "\t" + apptest.Password).Enter().Reload().At("/check-email")
	inbox := b.NewTab().Visit(s.Mail.Wait(t, ana, mail.Verify).Link).Reload().Follow("main button").At("/account/activity")
	inbox.Visit("/account").Follow(".topbar button").Visit("/account/activity")
	inbox.Follow("a[href^='/forgot-password']").Fill("#email", ana).Enter().At("/check-email")

	link := s.Mail.Wait(t, ana, mail.Reset).Link
	b.Visit(link)
	inbox.Visit(link).Fill("#new_password", "corta").Enter().Reload().Shows(ana)
	inbox.Fill("#new_password", newPassword).Enter().SignIn(ana, newPassword).At("/account/activity")
	inbox.Back().Back().Shows("El enlace ya se usó")
	b.Fill("#new_password", "Tercera-9753").Enter().Shows("El enlace ya se usó").Reload().Shows("El enlace ya se usó")
}

func TestTurningOnTwoStepsSurvivesReloadsAndASecondTab(t *testing.T) {
	s, b := browse(t)
	s.Customer(ana)
	b.WithoutJavaScript()
	abandoned := b.Visit("/account/mfa").SignIn(ana, apptest.Password).Fill("#password", apptest.Password).Enter().Text("#secret")
	apptest.Equal(t, "the secret after a reload", b.Reload().Text("#secret"), abandoned)

	other := b.NewTab()
	secret := other.Visit("/account/mfa").Fill("#password", apptest.Password).Enter().Text("#secret")
	b.Fill("#code", mfatest.New(s, abandoned).Next()).Enter().Shows("El código es incorrecto")
	apptest.Equal(t, "the secret in the tab that was left behind", b.Text("#secret"), secret)

	app := mfatest.New(s, secret)
	codes := other.Fill("#code", app.Next()).Enter().Text("#recovery-codes")
	apptest.Equal(t, "the codes after a reload", other.Reload().Text("#recovery-codes"), codes)
	b.Fill("#code", app.Next()).Enter().At("/account").Shows("ya está activado")
	other.Follow(".primary").At("/account").Back().At("/account").Back().At("/account")

	// Codes that were left on the screen are not for whoever comes later, or next.
	newCodes := func() {
		other.Visit("/account/mfa/codes").Fill("#password", apptest.Password).Fill("#code", app.Next()).Enter().Reload().At("/recovery-codes")
	}
	newCodes()
	s.Time.Advance(10 * time.Minute)
	other.Reload().At("/account")
	newCodes()
	s.Customer(luis)
	b.DropCookie("portero_session").Visit("/login").SignIn(luis, apptest.Password)
	other.Reload().At("/account")
}

func TestGoingBackInASignInLosesNoStep(t *testing.T) {
	s, b := browse(t)
	mfatest.Require(s, organizacion.MfaRequeridoEmpleados)
	hire(s, luis)
	secret := b.Visit("/account/activity").SignIn(luis, apptest.Password).Reload().Follow(".primary").Text("#secret")
	apptest.Equal(t, "the secret after a reload", b.Reload().Text("#secret"), secret)
	app := mfatest.New(s, secret)
	b.Fill("#code", app.Next()).Enter().Reload().Shows("Guarde estos códigos").Follow(".primary").At("/login/password")
	b.Back().At("/login/password").Back().At("/login/password")
	b.Fill("#new_password", newPassword).Enter().At("/account/activity")

	b.Visit("/account").Follow(".topbar button").SignIn(luis, newPassword).At("/login/mfa").Follow(".aside a").At("/login")
	other := b.NewTab().Visit("/login").SignIn(luis, newPassword).At("/login/mfa")
	b.SignIn(luis, newPassword).Fill("#code", app.Next()).Enter().At("/account")
	apptest.Equal(t, "warnings after going back", b.Back().At("/account").Count(".alert.warn"), 0)
	apptest.Equal(t, "warnings in the other tab", other.Fill("#code", app.Next()).Enter().At("/account").Count(".alert.warn"), 0)
}

func TestATabThatWasLeftBehindActsForNobodyElse(t *testing.T) {
	s, b := browse(t)
	const marta = "marta@example.com"
	hire(s, luis)
	hire(s, marta)
	s.Customer(ana)

	// Two tabs that open at once: the second one's cookie replaces the first one's.
	b.Visit("/login").DropCookie("portero_csrf")
	other := b.NewTab().Visit("/login")
	b.SignIn(luis, apptest.Password).At("/login/password")
	other.SignIn(marta, apptest.Password).At("/login/password")
	b.Fill("#new_password", newPassword).Enter().Shows("no se cambió nada", marta)
	other.Fill("#new_password", newPassword).Enter().At("/account")

	b.Visit("/account").Shows(marta)
	other.Follow(".topbar button").SignIn(ana, apptest.Password)
	b.Follow("#everywhere button").At("/account").Shows("no se cambió nada", ana)

	b.Visit("/account/password")
	other.Follow(".topbar button")
	b.Fill("#current_password", apptest.Password).Fill("#new_password", newPassword).Enter().At("/login")
	b.SignIn(ana, apptest.Password).At("/account/password")
}

func TestABrowserAtAWrongAddressGetsAPage(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	browser := s.With("Accept", "text/html,application/xhtml+xml,*/*;q=0.8")
	leadsTo(t, s.Get("/login/"), "/login")
	leadsTo(t, s.Get("/admin/"), "/admin")
	leadsTo(t, browser.Get("/auth/reset-password/?token=x"), "/auth/reset-password?token=x")
	leadsTo(t, browser.Get("/admin/tenants/1/"), "/admin/tenants/1")
	for _, path := range []string{"/nowhere", "/auth/login", "//example.com/", "/%5Cexample.com"} {
		holds(t, browser.Get(path).Expect(http.StatusNotFound), "Esta página no existe")
		s.Get(path).Refused(http.StatusNotFound, fault.NotFound)
	}
	holds(t, browser.Send(http.MethodPost, "/login", strings.NewReader(strings.Repeat("x", 70_000))).Expect(http.StatusRequestEntityTooLarge), "<h1>")
	browser.Get("/auth/me").Refused(http.StatusUnauthorized, fault.Unauthenticated)
}
