package openid

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/portero-auth/portero/internal/base/text"
)

// MaxIdentifier is the longest issuer or subject, in bytes.
const MaxIdentifier = 255

// signatures are the public-key algorithms. "none" and the shared-secret ones are never accepted.
var signatures = []string{
	oidc.RS256, oidc.RS384, oidc.RS512, oidc.PS256, oidc.PS384, oidc.PS512, oidc.ES256, oidc.ES384, oidc.ES512, oidc.EdDSA,
}

// Redeem trades the code that the browser brought back for the person whom the provider vouches for.
func (c Client) Redeem(ctx context.Context, code string, secrets Secrets, now time.Time) (Person, error) {
	ctx, cancel := context.WithTimeout(oidc.ClientContext(ctx, c.Reach.client()), patience)
	defer cancel()
	provider, err := c.discover(ctx)
	if err != nil {
		return Person{}, err
	}
	tokens, err := c.oauth(provider).Exchange(ctx, code, oauth2.VerifierOption(secrets.Verifier))
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		// The rest of such an answer may repeat the client secret.
		return Person{}, fmt.Errorf("the token endpoint answered %d %.40s", refused.Response.StatusCode, refused.ErrorCode)
	}
	if err != nil {
		return Person{}, err
	}
	signed, _ := tokens.Extra("id_token").(string)
	if signed == "" {
		return Person{}, errors.New("the token endpoint gave no ID token")
	}
	said, err := c.verify(ctx, provider, signed, secrets.Nonce, now)
	if err != nil {
		return Person{}, err
	}
	// The standard lets a provider keep these out of the ID token.
	if c.Kind == Standard && provider.UserInfoURL != "" && (said.Email == "" || said.EmailVerified == nil) {
		if err := said.complete(ctx, provider, tokens); err != nil {
			return Person{}, err
		}
	}
	return said.person(c.Kind, now), nil
}

func (c Client) verify(ctx context.Context, provider oidc.ProviderConfig, signed, nonce string, now time.Time) (said claims, err error) {
	manyDirectories := c.Kind == Microsoft && strings.Contains(provider.IssuerURL, anyDirectory)
	verified, err := oidc.NewVerifier(provider.IssuerURL, oidc.NewRemoteKeySet(ctx, provider.JWKSURL), &oidc.Config{
		ClientID: c.ID, SupportedSigningAlgs: signatures, SkipIssuerCheck: manyDirectories, Now: func() time.Time { return now },
	}).Verify(ctx, signed)
	if err != nil {
		return said, err
	}
	if err := verified.Claims(&said); err != nil {
		return said, fmt.Errorf("the ID token's claims: %w", err)
	}
	// The published spelling, since Google writes its issuer in two ways.
	said.issuer = provider.IssuerURL
	if manyDirectories {
		said.issuer = verified.Issuer
		if err := c.checkDirectory(ctx, provider.IssuerURL, provider.JWKSURL, signed, said.issuer, said.Directory); err != nil {
			return said, err
		}
	}
	switch {
	case subtle.ConstantTimeCompare([]byte(verified.Nonce), []byte(nonce)) != 1:
		return said, errors.New("the ID token belongs to another sign-in")
	case said.Party != "" && said.Party != c.ID:
		return said, errors.New("the ID token was issued to another client")
	case said.Subject == "" || max(len(said.Subject), len(said.issuer)) > MaxIdentifier || !text.Printable(said.Subject):
		return said, errors.New("the ID token has no usable subject")
	}
	return said, nil
}

// complete takes the profile from the UserInfo endpoint.
func (c *claims) complete(ctx context.Context, provider oidc.ProviderConfig, tokens *oauth2.Token) error {
	info, err := provider.NewProvider(ctx).UserInfo(ctx, oauth2.StaticTokenSource(tokens))
	if err != nil {
		// Not wrapped: it quotes the answer, which may repeat the access token.
		return errors.New("the UserInfo endpoint gave no usable answer")
	}
	if info.Subject != c.Subject {
		return errors.New("the UserInfo endpoint spoke of someone else")
	}
	if info.Email != "" {
		c.EmailVerified = nil // it was said of the ID token's email
	}
	return info.Claims(&c.profile)
}
