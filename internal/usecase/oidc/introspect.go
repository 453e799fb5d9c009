package oidc

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// Introspection is what is known of a token (RFC 7662). Of one that is not active, nothing more is said.
type Introspection struct {
	Active    bool      `json:"active"`
	TokenType string    `json:"token_type,omitempty" doc:"Bearer for an access token, and absent for a refresh token."`
	Type      string    `json:"type,omitempty" doc:"access, service or refresh."`
	Issuer    string    `json:"iss,omitempty"`
	Audience  string    `json:"aud,omitempty"`
	Subject   uuid.UUID `json:"sub,omitzero"`
	ClientID  uuid.UUID `json:"client_id,omitzero"`
	Scope     scope.Set `json:"scope,omitempty"`
	Session   uuid.UUID `json:"sid,omitzero"`
	IssuedAt  int64     `json:"iat,omitzero"`
	ExpiresAt int64     `json:"exp,omitzero"`
	AuthTime  int64     `json:"auth_time,omitzero"`
	Methods   []string  `json:"amr,omitempty"`
	Strength  string    `json:"acr,omitempty"`
	UserType  string    `json:"user_type,omitempty"`
	User      uuid.UUID `json:"user_id,omitzero"`
	Tenant    int       `json:"tenant_id,omitzero"`
	token.Entitlements
}

// Introspect says whether a token is good now. An app may ask about its own, and the operator's about any access token of their tenants.
func (s *Service) Introspect(ctx context.Context, from Caller) (Introspection, error) {
	if from.client.EsPublica {
		return Introspection{}, refuse(InvalidClient, "a public app cannot prove to be itself, so it cannot introspect")
	}
	raw, err := from.require("token")
	if err != nil {
		return Introspection{}, err
	}
	inspect := s.inspectAccess
	if token.WellFormed(raw) {
		inspect = s.inspectRefresh
	}
	found, err := inspect(ctx, from.client, raw)
	if fault.Is(asTokenError(err), InvalidToken) {
		return Introspection{}, nil
	}
	return found, err
}

func (s *Service) inspectAccess(ctx context.Context, asker apps.Client, raw string) (Introspection, error) {
	claims, err := s.Keys.Verify(ctx, raw)
	if err != nil || claims.App != asker.ID && (asker.DeTerceros || !asker.Reaches(claims.Tenant)) {
		return Introspection{}, err
	}
	found := Introspection{
		Active: true, TokenType: bearer, Type: "service", Issuer: s.Issuer, Audience: cmp.Or(claims.Audience, s.Apps.Audience),
		Subject: claims.App, ClientID: claims.App, Scope: claims.Scope, Session: claims.Session, Tenant: claims.Tenant,
		IssuedAt: claims.IssuedAt.Unix(), ExpiresAt: claims.ExpiresAt.Unix(),
	}
	if claims.Machine {
		client, err := s.Apps.ClientOf(ctx, claims)
		if err == nil {
			found.Entitlements = client.Entitlements()
		}
		return found, err
	}
	found.Type, found.Subject, found.UserType, found.User = "access", claims.Account, claims.UserType, claims.User
	found.Methods, found.Strength = claims.Methods, strength(claims)
	if !claims.AuthTime.IsZero() {
		found.AuthTime = claims.AuthTime.Unix()
	}
	row, err := s.Sessions.Rows.ByID(ctx, claims.Session)
	if err == nil {
		found.Entitlements, err = s.Sessions.Entitle(ctx, row, claims.App, claims.Scope)
	}
	return found, err
}

func (s *Service) inspectRefresh(ctx context.Context, asker apps.Client, raw string) (Introspection, error) {
	row, err := s.Sessions.Rows.ByHash(ctx, token.Hash(raw))
	if err != nil {
		return Introspection{}, err
	}
	identity, err := s.Sessions.Vet(ctx, row, asker.ID)
	if err != nil {
		return Introspection{}, err
	}
	return Introspection{
		Active: true, Type: "refresh", Issuer: s.Issuer, Subject: identity.Account, ClientID: asker.ID, Scope: scope.Set(row.Scope),
		Session: row.ID, ExpiresAt: row.FechaExpiracion.Unix(), UserType: identity.UserType, User: identity.User, Tenant: identity.Tenant,
	}, nil
}
