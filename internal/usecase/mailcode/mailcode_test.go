package mailcode_test

import (
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

const ana = "ana@example.com"

func allow(s *apptest.Service, on bool) {
	_, err := s.Tenants.Update(s.T.Context(), apptest.Operator, 1, tenant.TenantEdit{EmailLogin: &on})
	apptest.Must(s.T, err)
}

func ask(s *apptest.Service, email string) string {
	return s.Post("/auth/login/email", apptest.JSON{"email": email}).OK().Field("email_token")
}

func mailed(s *apptest.Service) string { return s.Mail.Wait(s.T, ana, mail.SignInCode).Subject[:6] }

func confirm(s *apptest.Service, emailToken, code string) apptest.Response {
	return s.Post("/auth/login/email/confirm", apptest.JSON{"email_token": emailToken, "code": code})
}

func wrong(code string) string { return code[:5] + string('0'+(code[5]-'0'+1)%10) }

func TestACodeWorksOnceForItsOwnRequestAndTenMinutes(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		allow(s, true)
		s.Customer(ana)
		first, code := ask(s, ana), mailed(s)
		second, later := ask(s, " Ana@Example.com"), mailed(s)
		if code != later {
			confirm(s, second, code).Refused(401, fault.InvalidCredentials)
		}
		confirm(s, first, "12345").Refused(400, fault.ValidationFailed)
		pasted := " " + code[:3] + "\u00a0" + code[3:] + "\u200e\n"
		apptest.Equal(t, "sign-ins", apptest.Race(4, func(int) apptest.Response { return confirm(s, first, pasted) })["200"], 1)
		apptest.Equal(t, "the token is in the database", strings.Contains(s.Dump(), second), false)
		s.Login(ana, apptest.Password).OK()

		s.Time.Advance(10 * time.Minute)
		confirm(s, second, later).Refused(401, fault.InvalidCredentials)
		third, code := ask(s, ana), mailed(s)
		allow(s, false)
		confirm(s, third, code).Refused(401, fault.InvalidCredentials)
	})
}

func TestACodeAllowsFiveGuessesAndAskingAgainNoMoreThanAPassword(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		allow(s, true)
		s.Customer(ana)
		emailToken, code := ask(s, ana), mailed(s)
		apptest.Race(12, func(int) apptest.Response { return confirm(s, emailToken, wrong(code)) })
		apptest.Equal(t, "guesses judged", s.Row(ana).IntentosFallidos, 5)
		confirm(s, emailToken, code).Refused(401, fault.InvalidCredentials)

		emailToken, code = ask(s, ana), mailed(s)
		for range 2 {
			confirm(s, emailToken, wrong(code)).Refused(401, fault.InvalidCredentials)
		}
		confirm(s, emailToken, code).Refused(403, fault.AccountLocked)
	}, "MAX_INTENTOS_LOGIN=7")
}

func TestWhoCannotUseACodeGetsTheSameAnswersAndNoMail(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		allow(s, true)
		s.Customer(ana)
		s.Employee("", "staff@example.com")
		s.Tenant("off", nil)
		s.Create("off", person.New{Profile: person.Profile{Email: "off@example.com"}})
		apptest.Must(t, s.Accounts.Deactivate(t.Context(), apptest.Operator, s.Customer("gone@example.com").ID))

		refusal := func(emailToken, code string) string {
			answer := confirm(s, emailToken, code).Refused(401, fault.InvalidCredentials)
			return strings.ReplaceAll(string(answer.Body), answer.Field("request_id"), "")
		}
		want := refusal(ask(s, ana), wrong(mailed(s)))
		for _, email := range []string{"nobody@example.com", "staff@example.com", "off@example.com", "gone@example.com"} {
			apptest.Equal(t, "the refusal of "+email, refusal(ask(s, email), "123456"), want)
		}
		apptest.Must(t, s.Outbox.Drain(t.Context()))
		apptest.Equal(t, "mails", len(s.Mail.All()), 1)
		apptest.Equal(t, "refused requests in the log", len(s.Logged("login_code_request_failed")), 4)

		for _, email := range []string{ana, "nobody@example.com"} {
			asked := apptest.Race(10, func(int) apptest.Response { return s.Post("/auth/login/email", apptest.JSON{"email": email}) })
			apptest.Equal(t, "requests over the limit", asked["RATE_LIMIT_EXCEEDED"], 1)
		}
	}, "AUTH_RATE_LIMIT_EXEMPT=127.0.0.1")
}

func TestACodeVerifiesTheEmailDropsAStrangersPasswordAndKeepsTheSecondFactor(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		allow(s, true)
		s.Register(ana).Expect(201)
		access := confirm(s, ask(s, ana), mailed(s)).OK().Field("access_token")
		apptest.Equal(t, "amr", oidctest.Claim(access, "amr"), `["email"]`)
		owner := apptest.User{Client: s.As(access)}
		owner.Get("/auth/me").Has("email_verificado", "true")
		s.Login(ana, apptest.Password).Refused(401, fault.InvalidCredentials)

		app := mfatest.Enrol(s, owner)
		half := confirm(s, ask(s, ana), mailed(s)).Refused(403, fault.MFARequired).Field("mfa_token")
		again := s.As(s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": half, "code": app.Next()}).OK().Field("access_token"))

		// With no password, a fresh sign-in stands in for it.
		s.Time.Advance(session.FreshFor)
		again.Delete("/auth/me").Refused(403, fault.Forbidden).Has("details.0.code", session.StaleSignIn)
		half = confirm(s, ask(s, ana), mailed(s)).Field("mfa_token")
		s.As(s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": half, "code": app.Next()}).Field("access_token")).Delete("/auth/me").Expect(204)
	})
}
