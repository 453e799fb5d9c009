package sso_test

import (
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

// link begins to link for an owner, and returns what ends it.
func (p *provider) link(owner apptest.User, who mockoidc.User) func() error {
	tb := p.s.T
	departure, err := p.s.SSO.BeginLink(tb.Context(), actorOf(p.s, owner), p.Code, apptest.Password)
	apptest.Must(tb, err)
	p.QueueUser(who)
	code := parameter(tb, location(newBrowser(tb).Get(departure.URL)), "code")
	return func() error {
		back := sso.Callback{Tenant: p.Tenant, Provider: p.Code, State: departure.State, Code: code, Ticket: departure.Ticket}
		_, err := p.s.SSO.Return(tb.Context(), actor.Actor{}, back)
		return err
	}
}

func TestTheOwnerLinksAndUnlinks(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p, owner := addProvider(s, apptest.Operator, sso.NewProvider{}), s.Customer(ana)
		who := &mockoidc.MockUser{Subject: "s-1", Email: "elsewhere@example.com"}
		_, err := s.SSO.BeginLink(t.Context(), actorOf(s, owner), p.Code, "Wrong-2468")
		apptest.Equal(t, "with a wrong password", fault.CodeOf(err), fault.InvalidCredentials)

		leaving := s.NewSession(ana)
		finish := p.link(leaving, who)
		leaving.Post("/auth/logout", nil)
		apptest.Equal(t, "after signing out", fault.CodeOf(finish()), fault.SessionInvalid)

		apptest.Must(t, p.link(owner, who)())
		s.Mail.Wait(t, ana, mail.SSOLinked)
		p.signIn(who).Get("/auth/sso/identities").OK().Has("proveedores.0.email", who.Email).Has("tiene_password", "true")
		apptest.Equal(t, "someone else's identity", fault.CodeOf(p.link(s.Customer("luis@example.com"), who)()), fault.Conflict)

		owner.Delete("/auth/sso/identities/acme").Expect(204)
		owner.Delete("/auth/sso/identities/acme").Refused(404, fault.NotFound)
		refusedPage(t, p.arrive(who), 403, fault.EmailNotVerified)
		apptest.Equal(t, "unlinks", len(s.Logged("sso_unlinked")), 1)
		apptest.Equal(t, "provider", s.Row(ana).ProveedorAutenticacion, cuentausuario.ProveedorAutenticacionLocal)
	}, withApp)
}

func TestTheLastWayInCannotBeUnlinked(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		owner := open(s).signIn(user("s-1", ana))
		addProvider(s, apptest.Operator, sso.NewProvider{Code: "second", TrustEmail: true}).signIn(user("s-9", ana))
		owner.Delete("/auth/sso/identities/second").Expect(204)
		apptest.Equal(t, "provider", s.Row(ana).ProveedorAutenticacion, cuentausuario.ProveedorAutenticacionOidc)
		owner.Delete("/auth/sso/identities/acme").Refused(409, fault.Conflict)
	}, withApp)
}

func TestABorrowedSessionLinksNothingAndStaffCanUnlink(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p := open(s)
		owner := p.signIn(provedAt(user("s-1", ana), s.Time.Now()))
		by := actor.Actor{Account: s.Row(ana).ID, Session: s.DB.SesionUsuario.Query().OnlyIDX(t.Context())}
		_, err := s.SSO.BeginLink(t.Context(), by, p.Code, "")
		apptest.Must(t, err)
		s.Time.Advance(11 * time.Minute)
		_, err = s.SSO.BeginLink(t.Context(), by, p.Code, "")
		apptest.Equal(t, "later", fault.CodeOf(err), fault.Forbidden)

		apptest.Must(t, s.SSO.UnlinkAll(t.Context(), apptest.Operator, by.Account))
		apptest.Equal(t, "identities", identities(s), 0)
		owner.Get("/auth/me").Refused(401, fault.SessionInvalid)
	}, withApp)
}

func TestUndoingAChangeOfEmailUnlinksWhatCameSince(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const stolen = "thief@example.com"
		p := open(s)
		s.Customer(ana).Post("/auth/me/email", apptest.JSON{"email": stolen, "password": apptest.Password}).OK()
		s.Post("/auth/confirm-email", apptest.JSON{"token": s.Mail.Wait(t, stolen, mail.ConfirmEmail).Token()}).OK()
		refusedPage(t, p.arrive(user("s-2", ana)), 409, fault.EmailAlreadyExists)
		p.signIn(user("s-1", stolen))
		apptest.Equal(t, "links", identities(s), 1)
		s.Post("/auth/revert-email", apptest.JSON{"token": s.Mail.Wait(t, ana, mail.RevertEmail).Token()}).OK()
		apptest.Equal(t, "links", identities(s), 0)
	}, withApp)
}

func TestUnlinkingEndsTheSessionsThatAProviderOpened(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		owner, p := s.Customer(ana), open(s)
		intruder := p.signIn(user("s-1", ana))
		owner.Delete("/auth/sso/identities/acme").Expect(204)
		intruder.Get("/auth/me").Refused(401, fault.SessionInvalid)
		owner.Get("/auth/me").OK()
	}, withApp)
}

func TestAPasskeyOfAFormerDomainIsNoOtherWayIn(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		owner := open(s).signIn(provedAt(user("s-1", ana), s.Time.Now()))
		passkeytest.New(s).AddTo(owner)
		passkeytest.LeaveBehind(s)
		owner.Delete("/auth/sso/identities/acme").Refused(409, fault.Conflict)
		passkeytest.New(s).AddTo(owner)
		owner.Delete("/auth/sso/identities/acme").Expect(204)
	}, withApp)
}
