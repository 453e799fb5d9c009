package api

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/revocation"
)

const tagVerifiers = "For other services"

// Claims are what a valid access token says.
type Claims struct {
	Type      string    `json:"type" enum:"access"`
	UserType  string    `json:"user_type" enum:"CLIENTE,EMPLEADO"`
	UserID    uuid.UUID `json:"user_id"`
	AccountID uuid.UUID `json:"account_id"`
	Subject   uuid.UUID `json:"sub"`
	Session   uuid.UUID `json:"sid"`
	Tenant    int       `json:"tenant_id"`
	Methods   []string  `json:"amr"`
	Issuer    string    `json:"iss"`
	Audience  string    `json:"aud"`
	IssuedAt  int64     `json:"iat"`
	ExpiresAt int64     `json:"exp"`
	ClientID  uuid.UUID `json:"client_id,omitzero" doc:"The app that holds the token, if one does."`
	Scope     scope.Set `json:"scope,omitempty"`
	AuthTime  int64     `json:"auth_time,omitzero" doc:"When the person signed in, in an app's token."`
	token.Entitlements
	Omitted bool `json:"permissions_omitted,omitzero" doc:"The roles and permissions did not fit in the token. Userinfo has them."`
}

// validateOutput repeats the caller in headers, which a reverse proxy can pass upstream.
type validateOutput struct {
	Account  string `header:"X-Account-Id"`
	User     string `header:"X-User-Id"`
	UserType string `header:"X-User-Type"`
	Tenant   int    `header:"X-Tenant-Id"`
	Session  string `header:"X-Session-Id"`
	Body     Claims
}

type jwksOutput struct {
	CacheControl string `header:"Cache-Control"`
	Body         token.JWKS
}

type feedInput struct {
	Cursor string `query:"cursor" doc:"From the last page. Without it the feed starts from the beginning."`
	Wait   int    `query:"wait" minimum:"0" maximum:"3600" doc:"Seconds to wait when there is nothing new. More than 25 counts as 25."`
}

func (a *API) mountVerifiers() {
	handle(a, route{
		id: "validate", pattern: "GET /auth/validate", tag: tagVerifiers, wants: ownBearer,
		summary: "Check an access token and its session", details: "200 or 401, as a reverse proxy's forward-auth expects. Any other method is answered alike.",
	}, a.validate)
	handle(a, route{
		id: "jwks", pattern: "GET /.well-known/jwks.json", tag: tagVerifiers, wants: public,
		summary: "The public keys that verify access tokens",
	}, a.jwks)
	handle(a, route{
		id: "revocations", pattern: "GET /auth/revocations", tag: tagVerifiers,
		wants: ownBearer, before: func(c *call) error { return a.Feed.Authorize(c.bearer()) }, timeout: revocation.MaxWait + request.Timeout,
		summary: "Follow ended sessions", details: "A long poll. The Bearer is one of AUTH_FEED_KEYS.",
	}, a.revocations)
}

func (a *API) validate(ctx context.Context, c *call, _ *none) (*validateOutput, error) {
	identity, claims, err := a.Sessions.Authenticate(ctx, c.bearer())
	if refusal, ok := fault.As(err); ok && refusal.Code == fault.AccountInactive {
		err = fault.Say(fault.SessionInvalid, refusal.Message)
	}
	if err != nil {
		return nil, err
	}
	if claims.App != uuid.Nil && claims.Audience != a.cfg.Tokens.Audience {
		return nil, fault.Say(fault.Unauthenticated, i18n.T("El token es para otra audiencia", "The token is for another audience"))
	}
	c.info.SignedIn(identity)
	return &validateOutput{
		Account: claims.Account.String(), User: claims.User.String(), UserType: claims.UserType,
		Tenant: claims.Tenant, Session: claims.Session.String(),
		Body: Claims{
			Type: "access", UserType: claims.UserType, UserID: claims.User, AccountID: claims.Account, Subject: claims.Account,
			Session: claims.Session, Tenant: claims.Tenant, Methods: claims.Methods,
			Issuer: a.cfg.PublicURL, Audience: a.cfg.Tokens.Audience,
			IssuedAt: claims.IssuedAt.Unix(), ExpiresAt: claims.ExpiresAt.Unix(),
			ClientID: claims.App, Scope: claims.Scope, AuthTime: max(0, claims.AuthTime.Unix()), Entitlements: claims.Entitlements, Omitted: claims.Omitted,
		},
	}, nil
}

func (a *API) jwks(ctx context.Context, _ *call, _ *none) (*jwksOutput, error) {
	cacheControl := fmt.Sprintf("public, max-age=%.0f", token.JWKSMaxAge.Seconds())
	return &jwksOutput{CacheControl: cacheControl, Body: a.Keyring.FreshJWKS(ctx)}, nil
}

func (a *API) revocations(ctx context.Context, _ *call, in *feedInput) (*body[revocation.Page], error) {
	return replied(a.Feed.Next(ctx, in.Cursor, time.Duration(in.Wait)*time.Second))
}
