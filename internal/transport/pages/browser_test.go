package pages_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

const (
	ana         = "ana@example.com"
	newPassword = "Distinta-1357"
)

// browse runs on one database: the tests over plain HTTP cover both.
func browse(t *testing.T, settings ...string) (*apptest.Service, *browsertest.Browser) {
	t.Helper()
	s := apptest.Start(t, dbtest.SQLite(t), settings...)
	return s, browsertest.Start(t, s.URL)
}

func TestACustomersJourneyByKeyboardWithoutJavaScript(t *testing.T) {
	s, b := browse(t, "AUTH_NAME=Tienda Sol")
	b.WithoutJavaScript()
	b.Visit("/").At("/login").Shows("Tienda Sol", "Iniciar sesión").Look("login")

	b.Follow(".aside a").At("/register").Look("register")
	b.Focused("#nombre").Type("Ana\tRuiz\t\t" + ana + "\tcorta").Enter().Shows("Debe tener al menos una mayúscula").Look("register-refused")
	apptest.Equal(t, "status", b.Status, http.StatusBadRequest)
	apptest.Equal(t, "the surname that was typed", b.Text("#apellido"), "Ruiz")
	b.Focused("#password").Type(apptest.Password).Enter().At("/check-email").Shows(ana).Look("check-email")
	first := s.Mail.Wait(t, ana, mail.Verify)

	b.Visit("/login").SignIn(ana, apptest.Password).Shows("Email no verificado").Look("login-unverified")
	b.Follow("form[action='/resend-verification'] button").At("/check-email")
	b.Visit(first.Link).Follow("main button").Shows("El enlace no es válido").Look("dead-link")
	b.Visit(s.Mail.Wait(t, ana, mail.Verify).Link).Look("verify").Follow("main button").At("/account").Shows("Email verificado")

	b.Follow(".topbar button").Follow("a[href='/forgot-password']").Look("forgot").Fill("#email", ana).Enter().At("/check-email")
	b.Visit(s.Mail.Wait(t, ana, mail.Reset).Link).Shows(ana).Look("reset")
	b.Fill("#new_password", apptest.Password).Enter().Shows("No puede repetir")
	b.Fill("#new_password", newPassword).Enter().At("/login").Shows("Contraseña actualizada")

	b.SignIn(ana, newPassword).At("/account").Shows("Ana Ruiz", "Chrome en Windows", "Este dispositivo")
	b.Follow(".topbar button").At("/login").Shows("Sesión cerrada")
	b.Visit("/account").At("/login")
}

func TestMyAccountInEnglish(t *testing.T) {
	s, b := browse(t)
	b.Language("en-GB,en")
	s.Create("", person.New{Profile: person.Profile{Email: ana, Name: "Ana", Surname: "Ruiz"}})
	phone := s.With("User-Agent", "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 Version/17.5 Mobile/15E148 Safari/604.1").NewSession(ana)

	b.Visit("/account/password").At("/login").SignIn(ana, "Equivocada-1").Shows("Invalid credentials").Look("login-refused")
	b.Focused("#password").Type(apptest.Password).Click(".reveal")
	apptest.Equal(t, "fields that show a password", b.Count("#password[type=text]"), 1)
	b.Follow("#login .primary").At("/account/password")

	b.Visit("/account").Shows("Chrome on Windows", "Safari on").Look("account")
	apptest.Equal(t, "times left in UTC", strings.Contains(b.Text("#sessions"), "UTC"), false)
	b.Follow("#sessions li button").Shows("That device has been signed out")
	phone.Get("/auth/me").Refused(http.StatusUnauthorized, fault.SessionInvalid)

	b.Follow("a[href='/account/password']").Fill("#current_password", "Equivocada-1").Fill("#new_password", newPassword).Enter()
	apptest.Equal(t, "the field's error", b.Look("password").Text("#current_password-note"), "That is not your current password")
	b.Fill("#current_password", apptest.Password).Fill("#new_password", newPassword).Enter().At("/account").Shows("Password changed")
	b.Follow("a[href='/account/activity']").Look("activity")

	other := s.As(s.Login(ana, newPassword).OK().Field("access_token"))
	b.Visit("/account").Follow("#everywhere button").At("/login").Shows("signed out everywhere")
	other.Get("/auth/me").Refused(http.StatusUnauthorized, fault.SessionInvalid)
}

func TestTheReferenceAndTheErrorPageFitAPhone(t *testing.T) {
	s, b := browse(t)
	b.Visit("/docs").Shows("/auth/login").Look("docs")
	s.Customer(ana)
	b.Visit("/account/activity?before=ayer").SignIn(ana, apptest.Password).Shows("RFC 3339").Look("error")
}
