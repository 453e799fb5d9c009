package sso_test

import (
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

const clerk = "clerk@example.com"

// adminsProvider is one that an ADMIN has added, and may control.
func adminsProvider(s *apptest.Service) *provider {
	return addProvider(s, actorOf(s, s.Employee("", "admin@example.com", "ADMIN")), sso.NewProvider{TrustEmail: true})
}

func promote(s *apptest.Service, role string) {
	apptest.Must(s.T, s.Roles.Grant(s.T.Context(), apptest.Operator, s.Row(clerk).ID, role, time.Time{}))
}

func TestAProvidersLimitHoldsForTheSessionsWholeLife(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		own, p, browser := s.Employee("", clerk), adminsProvider(s), newBrowser(t)
		tokens := p.exchange(p.code(user("s-1", clerk))).OK()
		borrowed := s.As(tokens.Field("access_token"))
		browser.Get(p.visit(browser, user("s-1", clerk), nil)).Expect(303)
		identity, _, err := s.Sessions.Authenticate(t.Context(), tokens.Field("access_token"))
		apptest.Must(t, err)

		promote(s, "SOPORTE")
		borrowed.Get("/auth/me/permissions").OK().Has("nivel_acceso", "3")
		browser.Get(s.URL + "/admin/users").OK()

		// The limit outlives the provider too.
		apptest.Must(t, s.SSO.Remove(t.Context(), apptest.Operator, "", p.Code))
		promote(s, "SUPER_ADMIN")
		for _, path := range []string{"/api/v1/superadmin/usuarios", "/auth/me/permissions", "/auth/validate"} {
			borrowed.Get(path).Refused(401, fault.SessionInvalid)
		}
		s.Refresh(tokens.Field("refresh_token")).Refused(401, fault.SessionInvalid)
		apptest.Equal(t, "the console", strings.HasPrefix(location(browser.Get(s.URL+"/admin/users")), "/login"), true)
		// A request that was let in just before the promotion.
		_, err = s.Roles.List(t.Context(), actor.Actor{Account: identity.Account, Session: identity.Session, Ceiling: identity.Ceiling}, "")
		apptest.Equal(t, "a request under way", fault.CodeOf(err), fault.SessionInvalid)
		own.Get("/api/v1/superadmin/usuarios").OK()
	}, withApp)
}

func TestAHalfFinishedSignInNeedsItsProviderToTheEnd(t *testing.T) {
	changes := map[string]struct {
		happen func(*provider)
		code   fault.Code
	}{
		"a promotion": {func(p *provider) { promote(p.s, "SUPER_ADMIN") }, fault.Forbidden},
		"the provider's removal": {func(p *provider) {
			apptest.Must(p.s.T, p.s.SSO.Remove(p.s.T.Context(), apptest.Operator, "", p.Code))
		}, fault.Unauthenticated},
	}
	for name, change := range changes {
		t.Run("enrolling after "+name, func(t *testing.T) {
			apptest.Each(t, func(t *testing.T, s *apptest.Service) {
				s.Employee("", clerk)
				p := adminsProvider(s)
				mfatest.Require(s, organizacion.MfaRequeridoEmpleados)
				half := s.As(p.exchange(p.code(user("s-1", clerk))).Refused(403, fault.MFARequired).Field("mfa_token"))
				app := mfatest.New(s, half.Post("/auth/mfa/totp", apptest.JSON{}).OK().Field("secret"))
				change.happen(p)
				half.Post("/auth/mfa/totp/confirm", apptest.JSON{"code": app.Next()}).Has("error", string(change.code))
				half.Post("/auth/mfa/totp", apptest.JSON{}).Has("error", string(change.code))
				apptest.Equal(t, "a factor was enrolled", s.Row(clerk).MfaActivo, false)
			}, withApp)
		})
		t.Run("a second factor after "+name, func(t *testing.T) {
			apptest.Each(t, func(t *testing.T, s *apptest.Service) {
				app, p := mfatest.Enrol(s, s.Employee("", clerk)), adminsProvider(s)
				pending := p.exchange(p.code(user("s-1", clerk))).Refused(403, fault.MFARequired).Field("mfa_token")
				change.happen(p)
				s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": pending, "code": app.Next()}).Has("error", string(change.code))
			}, withApp)
		})
	}
}

func TestALimitedSessionLinksNoProviderWithAHigherLimit(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Create("", person.New{Profile: person.Profile{Email: clerk, Name: "Luis", Surname: "Vega"}, Employee: true, PasswordHash: password.None})
		low, high := adminsProvider(s), addProvider(s, apptest.Operator, sso.NewProvider{Code: "high"})
		tokens := low.exchange(low.code(provedAt(user("s-1", clerk), s.Time.Now()))).OK()
		identity, _, err := s.Sessions.Authenticate(t.Context(), tokens.Field("access_token"))
		apptest.Must(t, err)
		by := actor.Actor{Account: identity.Account, Session: identity.Session, Ceiling: identity.Ceiling}
		apptest.Must(t, s.Sessions.RequireFresh(t.Context(), by))
		_, err = s.SSO.BeginLink(t.Context(), by, high.Code, "")
		apptest.Equal(t, "linking", fault.CodeOf(err), fault.Forbidden)
	}, withApp)
}

func TestAProvidersWordNeitherAddsNorRemovesAnEmployeesPasskey(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		// The sign-in is fresh and comes before the passkey, so nothing but the provider's limit stands in its way.
		owner := s.Employee("", clerk)
		borrowed := adminsProvider(s).signIn(provedAt(user("s-1", clerk), s.Time.Now()))
		borrowed.Post("/auth/passkeys/options", nil).Refused(403, fault.Forbidden)
		key := passkeytest.New(s).AddTo(owner.Client)
		borrowed.Delete("/auth/passkeys/"+key.ID).Refused(403, fault.Forbidden)
		key.Login().OK()
	}, withApp)
}
