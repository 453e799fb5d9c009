package sso_test

import (
	"strings"
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

func TestFirstSignInCreatesACustomerKnownBySubject(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p := open(s)
		access := p.exchange(p.code(user("s-1", "Ana@Example.com"))).OK().Has("user_type", "CLIENTE").Field("access_token")
		_, claims, err := s.Sessions.Authenticate(t.Context(), access)
		apptest.Must(t, err)
		apptest.Equal(t, "amr", strings.Join(claims.Methods, " "), "sso")
		apptest.Equal(t, "provider", s.Row(ana).ProveedorAutenticacion, cuentausuario.ProveedorAutenticacionOidc)
		s.Login(ana, apptest.Password).Refused(401, fault.InvalidCredentials)

		// The same person under a new email is the same account; a new person under the old email is not.
		p.signIn(user("s-1", "renamed@example.com")).Get("/auth/me").OK().Has("email", ana)
		refusedPage(t, p.arrive(user("s-2", ana)), 409, fault.Conflict)
		apptest.Equal(t, "successes", len(s.Logged("sso_login_success")), 2)
		apptest.Equal(t, "failures", len(s.Logged("sso_login_failed")), 1)

		// Nor is the same subject at another issuer.
		other := addProvider(s, apptest.Operator, sso.NewProvider{Code: "other", CreateCustomers: true})
		other.signIn(user("s-1", "luis@example.com")).Get("/auth/me").OK().Has("email", "luis@example.com")
	}, withApp)
}

func TestParallelFirstSignInsMakeOneAccount(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p := addProvider(s, apptest.Operator, sso.NewProvider{CreateCustomers: true})
		browser := newBrowser(t)
		var callbacks [6]string
		for i := range callbacks {
			callbacks[i] = p.visit(browser, user("s-1", ana), map[string][]string{"redirect_uri": {appURL}})
		}
		outcomes := apptest.Race(len(callbacks), func(i int) apptest.Response { return browser.Get(callbacks[i]) })
		apptest.Equal(t, "sign-ins", outcomes["303"], len(callbacks))
		apptest.Equal(t, "identities", identities(s), 1)
	}, withApp)
}

func TestLinkingByEmailNeedsTrustVerificationAndTheSameTenant(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		owner := s.Customer(ana)
		s.Tenant("norte", nil)
		s.Employee("norte", "luis@example.com")
		wary, trusted := addProvider(s, apptest.Operator, sso.NewProvider{Code: "wary"}), open(s)

		refusedPage(t, wary.arrive(user("s-1", ana)), 409, fault.EmailAlreadyExists)
		refusedPage(t, wary.arrive(user("s-2", "new@example.com")), 404, fault.AccountNotFound)
		refusedPage(t, trusted.arrive(&mockoidc.MockUser{Subject: "s-1", Email: ana}), 403, fault.EmailNotVerified)
		refusedPage(t, trusted.arrive(&mockoidc.MockUser{Subject: "s-2", Email: "new@example.com"}), 403, fault.EmailNotVerified)
		refusedPage(t, trusted.arrive(user("s-3", "luis@example.com")), 404, fault.AccountNotFound)
		apptest.Equal(t, "identities", identities(s), 0)
		apptest.Equal(t, "failures", len(s.Logged("sso_login_failed")), 5)

		trusted.signIn(user("s-1", ana)).Get("/auth/me").OK().Has("account_id", owner.ID.String())
		s.Mail.Wait(t, ana, mail.SSOLinked)
		s.Login(ana, apptest.Password).OK()
		apptest.Equal(t, "links", len(s.Logged("sso_linked")), 1)
	}, withApp)
}

func TestAStrangersPasswordDoesNotSurviveLinking(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register(ana).Expect(201)
		open(s).signIn(user("s-1", ana)).Get("/auth/me/profile").OK().Has("apellido", "")
		s.Login(ana, apptest.Password).Refused(401, fault.InvalidCredentials)
		apptest.Equal(t, "state", s.Row(ana).Estado, cuentausuario.EstadoACTIVA)
	}, withApp)
}

func TestDomainsKeepOthersOut(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p := addProvider(s, apptest.Operator, sso.NewProvider{CreateCustomers: true, Domains: []string{"@Example.COM"}})
		refusedPage(t, p.arrive(user("s-1", "ana@notexample.com")), 403, fault.Forbidden)
		p.signIn(user("s-1", ana))
	}, withApp)
}

func TestTheRulesOfEverySignInApply(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p, who := open(s), user("s-1", ana)
		s.Employee("", ana)
		for range s.Config.Policy.MaxLoginAttempts {
			s.Login(ana, "Wrong-2468")
		}
		refusedPage(t, p.arrive(who), 403, fault.AccountLocked)
		apptest.Equal(t, "identities of a locked account", identities(s), 0)
		s.Write(func(tx *database.Tx) error {
			return tx.CuentaUsuario.Update().SetBloqueadoHasta(time.Now().Add(-time.Minute)).ClearUltimoCambioPassword().Exec(t.Context())
		})
		// The lock has run out, and a password that is due for a change plays no part.
		p.exchange(p.code(who)).OK().Has("user_type", "EMPLEADO")

		s.Write(func(tx *database.Tx) error { return tx.CuentaUsuario.Update().SetMfaActivo(true).Exec(t.Context()) })
		if p.exchange(p.code(who)).Refused(403, fault.MFARequired).Field("mfa_token") == "" {
			t.Error("no mfa_token")
		}
		browser := newBrowser(t)
		apptest.Equal(t, "the pages' next step", location(browser.Get(p.visit(browser, who, nil))), "/login/mfa")

		code := p.code(who)
		s.Write(func(tx *database.Tx) error {
			return tx.Organizacion.Update().SetEstadoSuscripcion(organizacion.EstadoSuscripcionSuspendido).Exec(t.Context())
		})
		p.exchange(code).Refused(403, fault.AccountInactive)
		refusedPage(t, p.arrive(user("s-2", "new@example.com")), 403, fault.AccountInactive)
		apptest.Equal(t, "accounts", s.DB.CuentaUsuario.Query().CountX(t.Context()), 1)
	}, withApp)
}

func TestABrokenProviderGivesAClearPageAndChangesNothing(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p, browser := open(s), newBrowser(t)
		for _, path := range []string{mockoidc.DiscoveryEndpoint, mockoidc.TokenEndpoint, mockoidc.JWKSEndpoint} {
			callback := p.visit(browser, user("s-1", ana), nil)
			p.broken.Store(path)
			refusedPage(t, browser.Get(callback), 503, fault.Unavailable)
			p.broken.Store("")
		}
		callback := p.visit(browser, user("s-1", ana), nil)
		refusedPage(t, browser.Get(p.CallbackURL+"?error=access_denied&state="+parameter(t, callback, "state")), 403, fault.Forbidden)

		// This provider repeats a wrong secret in its refusal.
		apptest.Must(t, s.SSO.Update(t.Context(), apptest.Operator, "", p.Code, sso.ProviderEdit{ClientSecret: new("a-wrong-secret")}))
		refusedPage(t, p.arrive(user("s-1", ana)), 503, fault.Unavailable)
		if logs := s.Logs.String(); !strings.Contains(logs, "invalid_client") || strings.Contains(logs+s.Dump(), "a-wrong-secret") {
			t.Errorf("the log must name the cause and not the secret: %s", logs)
		}

		callback = p.visit(browser, user("s-1", ana), nil)
		apptest.Must(t, p.Server.Close())
		refusedPage(t, browser.Get(callback), 503, fault.Unavailable)
		refusedPage(t, browser.Get(p.startURL(nil)), 503, fault.Unavailable)
		apptest.Equal(t, "failures", len(s.Logged("sso_login_failed")), 7)
		apptest.Equal(t, "accounts", s.DB.CuentaUsuario.Query().CountX(t.Context()), 0)
	}, withApp)
}

func TestAnotherSpellingOfAnEmailOpensNoAccount(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer("strasse@example.com")
		refusedPage(t, open(s).arrive(user("s-1", "straße@example.com")), 409, fault.EmailAlreadyExists)
	}, withApp)
}
