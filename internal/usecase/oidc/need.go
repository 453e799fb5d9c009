package oidc

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// need says what stands between a request and its answer. allowed says that the person has just said yes to it.
func (s *Service) need(ctx context.Context, by actor.Actor, p *pending, allowed bool) (Need, error) {
	if !by.SignedIn() {
		if p.wantsNewAccount() {
			return Register, nil
		}
		return SignIn, nil
	}
	row, err := s.DB.SesionUsuario.Query().Where(sesionusuario.ID(by.Session)).
		WithCuenta(func(account *ent.CuentaUsuarioQuery) { account.WithOrganizacion() }).Only(ctx)
	if err != nil || row.Edges.Cuenta == nil {
		return SignIn, ent.MaskNotFound(err)
	}
	if need, err := s.proofNeeded(ctx, p, row); need != Nothing || err != nil || allowed {
		return need, err
	}
	if p.UserCode != "" || p.prompts("consent") {
		return Consent, nil
	}
	if !p.client.DeTerceros {
		return Nothing, nil
	}
	given, err := consentOf(ctx, s.DB.Client, by.Account, p.client.ID)
	if given == nil || !scope.Of(given.Scopes...).Covers(p.Scope) {
		return Consent, err
	}
	return Nothing, nil
}

func (p *pending) wantsNewAccount() bool { return p.prompts("create") && !describe(p.client).ForStaff }

// proofNeeded judges the browser's session, which was loaded with its account and tenant.
func (s *Service) proofNeeded(ctx context.Context, p *pending, row *ent.SesionUsuario) (Need, error) {
	account, now, methods := row.Edges.Cuenta, s.Clock.Now(), strings.Fields(row.Amr)
	rules, err := s.Rules.For(account)
	if err != nil {
		return Nothing, err
	}
	sinceAsked, age := p.token != "" && !row.FechaCreacion.Before(p.since), now.Sub(session.AuthTime(row))
	// A second factor makes a new session and no new proof, and a provider's clock may be behind. A request
	// lasts a day in the browser's history, so what was proved for it counts only while it is fresh.
	justProved := sinceAsked && session.AuthTime(row).After(p.since.Add(-time.Minute)) && age < session.FreshFor
	within := func(most time.Duration) bool { return justProved || !row.AutenticacionIncierta && age < most }
	someoneElse := p.Subject != uuid.Nil && p.Subject != account.ID
	switch {
	case p.wantsNewAccount() && !sinceAsked:
		return Register, nil
	case someoneElse && justProved:
		return Nothing, refuse(LoginRequired, "someone other than the person of id_token_hint signed in")
	case someoneElse,
		(p.prompts("login") || p.prompts("select_account")) && !justProved,
		p.MaxAge != nil && !within(time.Duration(*p.MaxAge)*time.Second),
		slices.Contains(methods, session.MethodPassword) && policy.PasswordExpired(rules, account, now):
		return SignInAgain, nil
	case !p.client.Serves(account) || policy.Admit(account) != nil:
		return OtherAccount, nil
	case slices.Contains(methods, session.MethodSecondFactor):
		return Nothing, nil
	}
	required, err := s.SignIn.NeedsSecondFactor(ctx, s.DB.Client, account)
	switch {
	case err != nil || !required && p.Strength == "":
		return Nothing, err
	case account.MfaActivo || within(session.FreshFor):
		return SecondFactor, nil
	}
	if has, err := s.SignIn.HasPasskey(ctx, s.DB.Client, account.ID); !has {
		return SignInAgain, err // a borrowed session must not be enough to enrol one
	}
	return SecondFactor, nil
}
