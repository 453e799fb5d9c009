package api

import (
	"context"

	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

const tagSSO = "Single sign-on"

// SSOExchangeRequest trades a one-time code for tokens.
type SSOExchangeRequest struct {
	Code     string `json:"code" doc:"As it reached the app's redirect_uri. It works once, for a minute."`
	Verifier string `json:"code_verifier,omitempty" doc:"Required if the sign-in began with a code_challenge, and refused if not."`
	SessionOptions
}

// SSOProviders are the providers that a tenant offers.
type SSOProviders struct {
	Providers []sso.Choice `json:"proveedores" nullable:"false"`
}

type ssoProvidersInput struct {
	Tenant string `query:"organizacion" doc:"A tenant's code. Without one, the request's subdomain decides."`
}

type ssoIdentityInput struct {
	Provider string `path:"provider" doc:"The provider's code."`
}

func (a *API) mountSSO() {
	handle(a, route{
		id: "listSSOProviders", pattern: "GET /auth/sso/providers", tag: tagSSO, wants: public, summary: "List a tenant's providers",
		details: "An app opens a start_url in a browser, adding redirect_uri, state, code_challenge and code_challenge_method=S256.",
	}, a.ssoProviders)
	handle(a, route{
		id: "exchangeSSOCode", pattern: "POST /auth/sso/exchange", tag: tagSSO, wants: public, summary: "Trade a one-time code for tokens",
		details: "Answers like a login: 403 MFA_REQUIRED comes with an mfa_token.",
	}, a.ssoExchange)
	handle(a, route{
		id: "listSSOIdentities", pattern: "GET /auth/sso/identities", tag: tagSSO, summary: "See which providers are linked to your account",
	}, a.ssoIdentities)
	handle(a, route{
		id: "unlinkSSOIdentity", pattern: "DELETE /auth/sso/identities/{provider}", tag: tagSSO, summary: "Unlink a provider",
		details: "409 CONFLICT if it is the account's only way to sign in.",
	}, a.ssoUnlink)
}

func (a *API) ssoProviders(ctx context.Context, c *call, in *ssoProvidersInput) (*body[SSOProviders], error) {
	choices, err := a.SSO.Choices(ctx, c.actor(), in.Tenant)
	return reply(SSOProviders{Providers: choices}), err
}

func (a *API) ssoExchange(ctx context.Context, c *call, in *body[SSOExchangeRequest]) (*body[TokenResponse], error) {
	form := in.Body
	return a.signIn(c, form.UseCookie, func() (session.Tokens, error) {
		return a.SSO.Exchange(ctx, c.actor(), sso.Redemption{Code: form.Code, Verifier: form.Verifier, Device: form.device()})
	})
}

func (a *API) ssoIdentities(ctx context.Context, c *call, _ *none) (*body[sso.Connections], error) {
	return replied(a.SSO.Connections(ctx, c.actor()))
}

func (a *API) ssoUnlink(ctx context.Context, c *call, in *ssoIdentityInput) (*none, error) {
	return &none{}, a.SSO.Unlink(ctx, c.actor(), in.Provider)
}
