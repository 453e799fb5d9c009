package clients_test

import (
	"testing"
	"time"

	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

func register(b *browsertest.Browser, email string) *browsertest.Browser {
	return b.At("/register").Fill("#nombre", "Ana").Fill("#apellido", "Ruiz").Fill("#email", email).Fill("#password", apptest.Password).Enter().At("/check-email")
}

func TestSomeoneRegistersAndArrivesFromTheLinkInAnotherTab(t *testing.T) {
	s, app, b := browse(t, apps.NewApp{})
	b.WithoutJavaScript()
	app.enter(b).At("/login").Shows(shopName).Look("app-login").Follow(".aside a").Shows(shopName).Look("app-register")
	register(b, ana)
	b.NewTab().Visit(s.Mail.Wait(t, ana, mail.Verify).Link).Follow("main button").Shows(welcome(ana), "amr=[pwd]")
	// The tab that was left behind leads there too.
	b.Follow(".aside a").Shows(welcome(ana))
	b.Visit("/login").At("/account")

	app.enter(b, "prompt", "create", "login_hint", luis, "ui_locales", "en").Shows("Create your account")
	apptest.Equal(t, "the email from login_hint", b.Text("#email"), luis)
	register(b, luis).Visit(s.Mail.Wait(t, luis, mail.Verify).Link).Shows("Verify your email").Follow("main button").Shows(welcome(luis))
}

func TestTheLinkOpenedOnAnotherDeviceLeavesTheFirstOnItsWay(t *testing.T) {
	s, app, b := browse(t, apps.NewApp{})
	register(app.enter(b, "prompt", "create"), ana)
	phone := browsertest.Start(t, s.URL).Visit(s.Mail.Wait(t, ana, mail.Verify).Link).Follow("main button").At("/login")
	phone.Shows("Email verificado").Look("verified-elsewhere").Focused("#password").Type(apptest.Password).Enter().At("/account")
	b.Follow(".aside a").SignIn(ana, apptest.Password).Shows(welcome(ana))
}

func TestSomeoneRecoversAPasswordAndArrives(t *testing.T) {
	s, app, b := browse(t, apps.NewApp{})
	s.Customer(ana)
	app.enter(b, "ui_locales", "en").SignIn(ana, "Equivocada-1").Follow("a[href^='/forgot-password']").Fill("#email", ana).Enter()
	tab := b.NewTab().Visit(s.Mail.Wait(t, ana, mail.Reset).Link).Fill("#new_password", "corta").Enter().Shows("Choose your password")
	tab.Fill("#new_password", newPassword).Enter().At("/login").Shows(shopName, "Password updated")
	tab.Focused("#password").Type(newPassword).Enter().Shows(welcome(ana))
}

func TestANewEmployeeEnrolsChangesThePasswordAndArrives(t *testing.T) {
	s, app, b := browse(t, apps.NewApp{AppEdit: apps.AppEdit{UserType: new("EMPLEADO")}})
	mfatest.Require(s, organizacion.MfaRequeridoEmpleados)
	_, err := s.Accounts.CreateEmployee(t.Context(), apptest.Operator, account.NewEmployee{
		Profile: person.Profile{Email: luis, Name: "Luis", Surname: "Vega"}, TemporaryPassword: apptest.Password,
	})
	apptest.Must(t, err)
	s.Customer(ana)

	// A customer is signed in on this browser, and the app is not for customers.
	app.enter(b).SignIn(ana, apptest.Password).Shows(ana + " no puede entrar en " + shopName).Look("app-other-account")
	b.Follow("form[action^='/logout'] button").Shows(shopName).SignIn(luis, apptest.Password).At("/login/enrol").Shows(shopName).Look("app-enrol")
	factor := mfatest.New(s, b.Follow(".primary").Text("#secret"))
	b.Fill("#code", factor.Next()).Enter().Shows("Guarde estos códigos").Follow(".primary").At("/login/password")
	b.Fill("#new_password", "corta").Enter().Fill("#new_password", newPassword).Enter().Shows(welcome(luis), "acr=mfa")

	s.Time.Advance(100 * 24 * time.Hour)
	app.enter(b).SignIn(luis, newPassword).Fill("#code", factor.Next()).Enter().At("/login/password")
	b.Fill("#new_password", "Tercera-vela-8642-Quilmes").Enter().Shows(welcome(luis))
}

func TestAnAppAsksForMoreBeforeARefund(t *testing.T) {
	s, app, b := browse(t, apps.NewApp{})
	s.Customer(ana)
	app.enter(b).SignIn(ana, apptest.Password).Shows("acr=single")

	// Someone who is not ready to enrol can go back, and is not led in a circle.
	app.enter(b, "acr_values", "mfa").At("/login/enrol").Follow(".aside a").At("/login")

	s.Time.Advance(time.Hour)
	app.enter(b, "acr_values", "mfa").At("/login").Look("app-login-again").Focused("#password").Type(apptest.Password).Enter().At("/login/enrol")
	factor := mfatest.New(s, b.Follow(".primary").Text("#secret"))
	b.Fill("#code", factor.Next()).Enter().Follow(".primary").Shows(welcome(ana), "acr=mfa")

	s.Time.Advance(time.Hour)
	app.enter(b, "acr_values", "mfa", "max_age", "60").SignIn(ana, apptest.Password).Fill("#code", "000000").Enter().At("/login/mfa")
	b.Fill("#code", factor.Next()).Enter().Shows(welcome(ana), "acr=mfa")
}

func TestFormsCrossSitesInBothDirections(t *testing.T) {
	s, app, b := browse(t, apps.NewApp{})
	s.Customer(ana)
	app.post(b, app.authorizeURL("response_mode", "form_post")).Fill("#email", ana).Fill("#password", apptest.Password).Click("#login .primary")
	b.Await(welcome(ana)).Shows("by POST")
	// The browser sends no cookie with the app's POST, and is known all the same.
	app.post(b, app.authorizeURL("prompt", "none")).Shows(welcome(ana), "by GET")
	b.WithoutJavaScript()
	app.enter(b, "response_mode", "form_post").Shows(shopName).Look("app-hand-over").Follow("main button").Shows(welcome(ana), "by POST")
	app.enter(b, "redirect_uri", app.URL+"/elsewhere").At("/oauth/authorize").Shows("redirect_uri").Look("app-unlisted-address")
}
