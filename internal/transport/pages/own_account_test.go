package pages_test

import (
	"net/http"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

func TestACustomerManagesTheAccountWithoutJavaScript(t *testing.T) {
	const moved = "nueva@example.com"
	s, b := browse(t)
	b.WithoutJavaScript()
	s.Customer(ana)
	b.Visit("/account").SignIn(ana, apptest.Password).Follow("a[href='/account/profile']").Look("profile")
	b.Fill("#apellido", " ").Enter().Shows("Es obligatorio")
	b.Fill("#apellido", "Ruiz <b>Paz").Fill("#telefono", "+51 999 111 222").Enter().At("/account").Shows("Ana Ruiz <b>Paz · +51 999 111 222")

	b.Follow("a[href='/account/email']").Look("email-change").Fill("#email", moved).Fill("#password", "Equivocada-1").Enter().Shows("No es su contraseña")
	b.Fill("#password", apptest.Password).Enter().At("/account").Shows(moved, ana)
	confirmation := s.Mail.Wait(t, moved, mail.ConfirmEmail).Link
	b.Visit(confirmation).Shows(moved).Look("email-confirm").Follow("main button").At("/account").Shows("Email cambiado")
	b.Visit(confirmation).Shows("ya se usó")

	b.Visit(s.Mail.Wait(t, ana, mail.RevertEmail).Link).Look("email-revert").Follow("main button").At("/auth/reset-password").Shows(ana)
	b.Fill("#new_password", "Contraseña1").Enter().Shows("Es muy común").Look("password-guessable")
	b.Fill("#new_password", newPassword).Enter().SignIn(ana, newPassword).Follow("a[href='/account/erase']").Look("erase")
	b.Fill("#password", apptest.Password).Enter().Shows("No es su contraseña")
	b.Fill("#password", newPassword).Enter().At("/login").Shows("fueron borrados")
	apptest.Equal(t, "accounts", s.DB.CuentaUsuario.Query().CountX(t.Context()), 0)
}

func TestTheAccountPageDownloadsThePersonsData(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(ana)
		download := oidctest.SignedIn(s, ana).Submit("/account/export").Page.OK().Has("cuenta.email", ana)
		apptest.Equal(t, "disposition", download.Header.Get("Content-Disposition"), `attachment; filename="personal-data.json"`)
	})
}

func TestAfterAResetTheOwnerSeesWhatStillHasAccess(t *testing.T) {
	s, b := browse(t)
	planted := passkeytest.New(s).AddTo(s.Customer(ana).Client)
	app := oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{Name: new("Cupones")}, ThirdParty: true})
	oidctest.SignedIn(s, ana).Open(app.Request()).Decide("allow").Code()

	b.Visit("/account/activity").Follow("a[href^='/forgot-password']").Fill("#email", ana).Enter()
	b.Visit(s.Mail.Wait(t, ana, mail.Reset).Link).Fill("#new_password", newPassword).Enter()
	thief := s.As(planted.Login().OK().Field("access_token"))

	b.SignIn(ana, newPassword).At("/account/review").Shows("Cupones", "Llaves de acceso").Look("review")
	b.Follow("#passkeys li button").At("/account/review").Shows("Llave de acceso quitada").Reload()
	thief.Get("/auth/me").Refused(http.StatusUnauthorized, fault.SessionInvalid)
	apptest.Equal(t, "what is left", b.Follow("#apps button").At("/account/review").Count("main li"), 0)
	b.Follow("#reviewed button").At("/account/activity").Follow(signOut).SignIn(ana, newPassword).At("/account")
}

func TestSigningInWithAMailedCode(t *testing.T) {
	s, b := browse(t)
	s.Customer(ana)
	b.Visit("/login/email").At("/login")
	_, err := s.Tenants.Update(t.Context(), apptest.Operator, 1, tenant.TenantEdit{EmailLogin: new(true)})
	apptest.Must(t, err)

	b.Visit("/account/activity").Look("login-every-way").Follow("a[href^='/login/email']").Look("mailcode-ask").Fill("#email", ana).Enter()
	s.Mail.Wait(t, ana, mail.SignInCode)
	b.Reload().Shows(ana).Look("mailcode").Follow("#another button")
	code := s.Mail.Wait(t, ana, mail.SignInCode).Subject[:6]
	apptest.Equal(t, "fields that a phone fills", b.Count("#code[autocomplete=one-time-code][inputmode=numeric]"), 1)
	b.Fill("#code", "123").Enter().Shows("seis dígitos")
	b.Fill("#code", code[:3]+" "+code[3:]).Enter().At("/account/activity").Back().At("/account/activity")

	app := oidctest.Add(s, apps.NewApp{})
	v := oidctest.NewVisitor(s).Open(app.Request())
	v.Open("/login/email?"+v.URL.RawQuery).Submit("/login/email", "email", ana)
	app.Redeem(v.Submit("/login/email/code", "code", s.Mail.Wait(t, ana, mail.SignInCode).Subject[:6]).Code()).OK()
}
