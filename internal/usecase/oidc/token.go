package oidc

import (
	"cmp"
	"context"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Tokens is the token endpoint's answer.
type Tokens struct {
	Access    string    `json:"access_token"`
	Type      string    `json:"token_type"`
	ExpiresIn int       `json:"expires_in"`
	Refresh   string    `json:"refresh_token,omitempty"`
	Identity  string    `json:"id_token,omitempty"`
	Scope     scope.Set `json:"scope,omitempty"`
}

const bearer = "Bearer"

// Token trades a grant for tokens.
func (s *Service) Token(ctx context.Context, from Caller) (Tokens, error) {
	name, err := from.require("grant_type")
	if err != nil {
		return Tokens{}, err
	}
	var trade func(context.Context, Caller) (Tokens, error)
	switch name {
	case apps.AuthorizationCode:
		trade = s.redeemCode
	case apps.RefreshToken:
		trade = s.refresh
	case apps.ClientCredentials:
		trade = s.machineToken
	case apps.DeviceGrantType:
		trade, name = s.pollDevice, apps.DeviceCode
	default:
		return Tokens{}, refuse(UnsupportedGrantType, "grant_type must be authorization_code, refresh_token, client_credentials or "+apps.DeviceGrantType)
	}
	if err := requireGrant(from.client, name); err != nil {
		return Tokens{}, err
	}
	tokens, err := trade(ctx, from)
	return tokens, asGrantError(err)
}

// asGrantError puts why a session was refused in the protocol's words. A limit or an outage stays
// what it is: on invalid_grant, apps discard their tokens.
func asGrantError(err error) error {
	refusal, refused := fault.As(err)
	switch {
	case !refused, IsProtocol(refusal.Code), refusal.Code == fault.RateLimitExceeded, refusal.Code == fault.Unavailable:
		return err
	case refusal.Code != fault.ValidationFailed:
		return refuse(InvalidGrant, refusal.Error())
	case refusal.Details[0].Field == "scope":
		return refuse(InvalidScope, "scope asks for more than was granted")
	}
	return refuse(InvalidRequest, refusal.Error())
}

// refresh gives no ID token, which would cost a second signature and say nothing new.
func (s *Service) refresh(ctx context.Context, from Caller) (Tokens, error) {
	narrowed, err := readScope(from.Form)
	if err != nil {
		return Tokens{}, err
	}
	tokens, err := s.Sessions.RefreshFor(ctx, from.by, from.client.Holder(), narrowed, from.Form.Get("refresh_token"), from.IdempotencyKey)
	return answerWith(tokens), err
}

func answerWith(tokens session.Tokens) Tokens {
	return Tokens{Access: tokens.Access, Type: bearer, ExpiresIn: int(tokens.AccessTTL.Seconds()), Refresh: tokens.Refresh, Scope: tokens.Claims.Scope}
}

// machineToken writes nothing, so it leaves no row in the log: what the machine then does is recorded.
func (s *Service) machineToken(_ context.Context, from Caller) (Tokens, error) {
	client, now := from.client, s.Clock.Now()
	asked, err := readScope(from.Form)
	own := scope.Of(client.Scopes...).Without(scope.Account)
	if err = cmp.Or(err, requireScope(own.With(scope.Roles), asked)); err != nil {
		return Tokens{}, err
	}
	if client.Suspended() {
		return Tokens{}, refuse(UnauthorizedClient, "the app's tenant is suspended")
	}
	claims := token.Access{
		Machine: true, App: client.ID, Session: client.SesionServicio, Tenant: client.Caller().Tenant, Audience: client.Audience,
		Scope: cmp.Or(asked, own), Entitlements: client.Entitlements(), IssuedAt: now, ExpiresAt: now.Add(apps.MachineTokenTTL),
	}
	signed, err := s.Keys.Sign(claims)
	return Tokens{Access: signed, Type: bearer, ExpiresIn: int(apps.MachineTokenTTL.Seconds()), Scope: claims.Scope}, err
}
