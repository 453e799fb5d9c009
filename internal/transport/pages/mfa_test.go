package pages_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
)

func TestTwoStepsFromOnToOff(t *testing.T) {
	s, b := browse(t)
	s.Customer(ana)
	b.Visit("/login").SignIn(ana, apptest.Password).Follow("a[href='/account/mfa']").Look("mfa-on")
	b.Fill("#password", "Equivocada-1").Enter().Shows("No es su contraseña actual")
	app := mfatest.New(s, b.Fill("#password", apptest.Password).Enter().Look("mfa-scan").Text("#secret"))
	b.Fill("#code", "12345").Enter().Shows("El código es incorrecto")
	apptest.Equal(t, "the secret after a wrong code", mfatest.New(s, b.Text("#secret")).Secret, app.Secret)
	apptest.Equal(t, "links to the app", b.Count("a[href^='otpauth://totp/'][href*='"+app.Secret+"']"), 1)
	recovery := strings.Fields(b.Fill("#code", app.Next()).Enter().Look("mfa-recovery").Text("#recovery-codes"))
	apptest.Equal(t, "recovery codes", len(recovery), 10)
	b.Follow(".primary").At("/account").Follow(".topbar button")

	b.SignIn(ana, apptest.Password).At("/login/mfa").Look("mfa-code")
	b.Fill("#code", app.Code(0)).Enter().Shows("ya se usó")
	b.Fill("#code", recovery[0]).Enter().At("/account").Shows("Códigos de recuperación sin usar: 9").Look("account-mfa")

	b.Follow("a[href='/account/mfa/codes']").Fill("#password", apptest.Password).Fill("#code", app.Next()).Enter()
	fresh := strings.Fields(b.Text("#recovery-codes"))
	b.Visit("/account/mfa/off").Fill("#password", apptest.Password).Fill("#code", recovery[1]).Enter().Shows("El código es incorrecto").Look("mfa-off")
	b.Fill("#password", apptest.Password).Fill("#code", fresh[0]).Enter().At("/account").Shows("desactivada")
	s.Login(ana, apptest.Password).OK()
}

func TestANewEmployeeEnrolsAndChangesThePasswordInOneSignIn(t *testing.T) {
	s, b := browse(t)
	b.WithoutJavaScript()
	mfatest.Require(s, organizacion.MfaRequeridoEmpleados)
	hire(s, luis)
	b.Visit("/account/activity").SignIn(luis, apptest.Password).At("/login/enrol").Look("mfa-required")
	app := mfatest.New(s, b.Follow(".primary").Text("#secret"))
	b.Fill("#code", "12345").Enter().Shows("El código es incorrecto")
	b.Fill("#code", app.Next()).Enter().Shows("Guarde estos códigos").Follow(".primary").At("/login/password").Look("forced-change")
	b.Fill("#new_password", newPassword).Enter().At("/account/activity")
	apptest.Equal(t, "ways to turn it off", b.Visit("/account").Shows("Su organización la exige").Count("a[href='/account/mfa/off']"), 0)
}

func TestTheCodePageGivesNoSessionUntilItIsRight(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		app := mfatest.Enrol(s, s.Customer(ana))
		v := arrive(s.Client)
		leadsTo(t, v.submit("/login/mfa", "code", app.Next()), "/login")
		for _, otherStep := range []string{"/login/password", "/login/enrol", "/login/enrol/confirm"} {
			leadsTo(t, v.signIn("/login", ana, apptest.Password), "/login/mfa")
			leadsTo(t, v.submit(otherStep, "new_password", newPassword, "code", app.Next()), "/login/mfa")
		}

		leadsTo(t, v.signIn("/login", ana, apptest.Password), "/login/mfa")
		leadsTo(t, v.open("/account"), "/login?next=%2Faccount")
		s.Time.Advance(5 * time.Minute)
		leadsTo(t, v.submit("/login/mfa", "code", app.Next()), "/login")

		leadsTo(t, v.signIn("/login", ana, apptest.Password), "/login/mfa")
		for range 3 {
			v.submit("/login/mfa", "code", "1").Expect(http.StatusUnauthorized)
		}
		leadsTo(t, v.submit("/login/mfa", "code", app.Next()), "/login")
		holds(t, v.open("/login"), "bloqueada")
	}, "MAX_INTENTOS_LOGIN=3")
}
