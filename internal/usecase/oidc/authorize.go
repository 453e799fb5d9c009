package oidc

import (
	"context"
	"net/url"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/autorizacion"
	"github.com/portero-auth/portero/internal/base/authcode"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Need is what a request is waiting for.
type Need int

// The needs.
const (
	// Nothing means that the request has its answer.
	Nothing Need = iota
	SignIn
	Register
	// SignInAgain is for someone who has a session, and must prove who they are all the same.
	SignInAgain
	// SecondFactor is met through StepUp.
	SecondFactor
	// Consent is met through Decide.
	Consent
	// OtherAccount means that whoever is signed in may not use this app.
	OtherAccount
)

// Step is where a request stands.
type Step struct {
	Visit
	Needs Need
	// Scopes are what the person is asked to allow, and UserCode what their device should be showing.
	Scopes   []string
	UserCode string
	// Answer is set when nothing more is needed. A device's has no address: the device asks for it.
	Answer Answer
}

// Answer is what an app is told.
type Answer struct {
	RedirectURI, Mode string
	Values            url.Values
}

// Authorize takes an app's request to sign someone in. The actor has the browser's session, if there is one.
// An error is for a page; those that the app may be told come as an answer.
func (s *Service) Authorize(ctx context.Context, by actor.Actor, in Parameters) (Step, error) {
	client, asked, err := s.addressed(ctx, in)
	if client.Aplicacion == nil {
		return Step{}, err
	}
	p := &pending{client: client, request: asked, since: s.Clock.Now()}
	if err != nil {
		return Step{Visit: p.visit()}, err
	}
	if err := s.readAuthorization(ctx, client, in, &p.request); err != nil {
		return s.fail(p, err)
	}
	return s.advance(ctx, by, p, false)
}

// Continue takes up a stored request, when the person comes back from whatever it needed.
func (s *Service) Continue(ctx context.Context, by actor.Actor, request string) (Step, error) {
	p, err := s.find(ctx, request)
	if err != nil {
		return Step{}, err
	}
	if err := s.requireWaiting(ctx, p); err != nil {
		return Step{Visit: p.visit()}, err
	}
	return s.advance(ctx, by, p, false)
}

// Decide is Continue with the person's own yes or no.
func (s *Service) Decide(ctx context.Context, by actor.Actor, request string, allow bool) (Step, error) {
	p, err := s.find(ctx, request)
	if err != nil {
		return Step{}, err
	}
	if allow || !by.SignedIn() {
		return s.advance(ctx, by, p, allow)
	}
	if err := s.Throttle.Take(ctx, by, limit.Authorization); err != nil {
		return Step{}, err
	}
	refusal := refuse(AccessDenied, "the person declined")
	err = person.Change(ctx, s.DB, by.Account, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if p.UserCode != "" {
			if err := s.settleDevice(ctx, tx, by, p, autorizacion.EstadoDENEGADA); err != nil {
				return err
			}
		}
		return s.Audit.Record(ctx, tx, by, entry(p.client, account, p.Scope).Failed(AccessDenied, "Rechazado por el titular"))
	})
	if err != nil {
		return Step{}, err
	}
	return s.fail(p, refusal)
}

// silentErrors are what an app that allows no page is told instead.
var silentErrors = map[Need]*fault.Error{
	SignIn:       refuse(LoginRequired, "nobody is signed in"),
	SignInAgain:  refuse(LoginRequired, "the person must sign in again"),
	OtherAccount: refuse(LoginRequired, "whoever is signed in may not use this app"),
	SecondFactor: refuse(InteractionRequired, "the person must give a second factor"),
	Consent:      refuse(ConsentRequired, "the person has not allowed this"),
}

func (s *Service) advance(ctx context.Context, by actor.Actor, p *pending, allowed bool) (Step, error) {
	if err := p.allowed(p.client); err != nil {
		return s.fail(p, err)
	}
	need, err := s.need(ctx, by, p, allowed)
	switch {
	case err != nil:
		return s.fail(p, err)
	case need == Nothing:
		return s.approve(ctx, by, p, allowed)
	case p.prompts("none"):
		return s.fail(p, silentErrors[need])
	}
	if err := s.keep(ctx, by, p); err != nil {
		return Step{}, err
	}
	return Step{Visit: p.visit(), Needs: need, Scopes: p.Scope.Names(), UserCode: spaced(p.UserCode)}, nil
}

// StepUp begins the second factor that a step needs. It answers like a sign-in.
func (s *Service) StepUp(ctx context.Context, by actor.Actor) (session.Tokens, error) {
	if err := s.Throttle.Take(ctx, by, limit.Authorization); err != nil {
		return session.Tokens{}, err
	}
	return s.SignIn.StepUp(ctx, by)
}

// approve issues the code, or lets the device in. allowed says that the person has just said yes.
func (s *Service) approve(ctx context.Context, by actor.Actor, p *pending, allowed bool) (Step, error) {
	if err := s.Throttle.Take(ctx, by, limit.Authorization); err != nil {
		return Step{}, err
	}
	answer := url.Values{}
	err := person.Change(ctx, s.DB, by.Account, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if allowed && p.client.DeTerceros {
			if err := s.remember(ctx, tx, account.ID, p); err != nil {
				return err
			}
		}
		if p.UserCode != "" {
			return s.settleDevice(ctx, tx, by, p, autorizacion.EstadoAPROBADA)
		}
		kept := request{
			RedirectURI: p.RedirectURI, Nonce: p.Nonce, Challenge: p.Challenge, Scope: p.Scope, Strength: p.Strength,
			IP: by.IP, UserAgent: text.Clean(by.UserAgent, device.MaxUserAgent),
		}
		create, code, err := s.newRow(tx, autorizacion.TipoCODIGO, p.client, kept, CodeTTL)
		if answer.Set("code", code); err != nil {
			return err
		}
		return create.SetEstado(autorizacion.EstadoAPROBADA).SetCuentaUsuarioID(account.ID).SetSesionID(by.Session).Exec(ctx)
	})
	return s.answer(p, answer), err
}

// fail answers the app with an error of the protocol, and returns any other.
func (s *Service) fail(p *pending, err error) (Step, error) {
	refusal, refused := fault.As(err)
	if !refused || !IsProtocol(refusal.Code) {
		return Step{}, err
	}
	return s.answer(p, url.Values{"error": {string(refusal.Code)}, "error_description": {Description(refusal)}}), nil
}

// answer names the issuer, so that an app with several providers cannot be made to mix them up (RFC 9207).
func (s *Service) answer(p *pending, values url.Values) Step {
	if values.Set("iss", s.Issuer); p.State != "" {
		values.Set("state", p.State)
	}
	return Step{Visit: p.visit(), Answer: Answer{RedirectURI: p.RedirectURI, Mode: p.Mode, Values: values}}
}

// URL is the address that carries the answer, in any mode but form_post.
func (a Answer) URL() string {
	switch {
	case len(a.Values) == 0:
		return a.RedirectURI
	case a.Mode == ModeFragment:
		return a.RedirectURI + "#" + a.Values.Encode()
	}
	return authcode.WithQuery(a.RedirectURI, a.Values)
}

func entry(client apps.Client, account *ent.CuentaUsuario, granted scope.Set) audit.Entry {
	return audit.Entry{
		Type: audit.AppAuthorization, Account: account, Tenant: client.Caller().Tenant,
		Meta: audit.Metadata{ClientID: client.ID, App: client.Codigo, Scope: granted},
	}
}
