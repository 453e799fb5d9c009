// Package openid is the client's side of OpenID Connect: the authorization code flow
// with discovery, PKCE and a nonce. It knows no account and keeps no state, so a
// provider's new endpoint or withdrawn key counts from the next sign-in.
package openid

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// Kind says whose rules a provider's claims follow. The values are stored.
type Kind string

// The kinds of provider.
const (
	Google    Kind = "google"
	Microsoft Kind = "azure_ad"
	Standard  Kind = "oidc"
)

// GoogleIssuer is the same for every Google account.
const GoogleIssuer = "https://accounts.google.com"

// Client is Portero as registered with one provider.
type Client struct {
	Kind        Kind
	Issuer      string
	ID, Secret  string
	CallbackURL string
	Reach       Reach
}

// Secrets tie one visit to the provider to the browser that began it.
type Secrets struct {
	State    string `json:"state"`
	Nonce    string `json:"nonce"`
	Verifier string `json:"verifier"`
}

// NewSecrets makes the secrets of one visit.
func NewSecrets() Secrets {
	return Secrets{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier()}
}

// Check reports why the provider cannot be used, if its discovery document or its keys say so.
func (c Client) Check(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	provider, err := c.discover(ctx)
	if err != nil {
		return err
	}
	published, err := getJSON[keySet](ctx, c.Reach, provider.JWKSURL)
	if err == nil && len(published.Keys) == 0 {
		err = fmt.Errorf("%s lists no key", provider.JWKSURL)
	}
	return err
}

// AuthorizationURL is where to send the browser. It asks the provider first, so that
// nobody is sent to one that is down. With again, a session at the provider is not enough.
func (c Client) AuthorizationURL(ctx context.Context, secrets Secrets, again bool) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	provider, err := c.discover(ctx)
	if err != nil {
		return "", err
	}
	options := []oauth2.AuthCodeOption{oidc.Nonce(secrets.Nonce), oauth2.S256ChallengeOption(secrets.Verifier)}
	// Only a max_age, however long, obliges the provider to say when the person signed in.
	maxAge := "31536000"
	if again {
		maxAge = "0"
	}
	options = append(options, oauth2.SetAuthURLParam("max_age", maxAge))
	switch {
	case again && c.Kind != Google: // which has no prompt=login
		options = append(options, oauth2.SetAuthURLParam("prompt", "login"))
	case c.Kind != Standard:
		// On a shop's shared computer, whoever used it last may still be signed in there.
		options = append(options, oauth2.SetAuthURLParam("prompt", "select_account"))
	}
	return c.oauth(provider).AuthCodeURL(secrets.State, options...), nil
}

func (c Client) oauth(provider oidc.ProviderConfig) *oauth2.Config {
	return &oauth2.Config{
		ClientID: c.ID, ClientSecret: c.Secret, RedirectURL: c.CallbackURL,
		Endpoint: oauth2.Endpoint{AuthURL: provider.AuthURL, TokenURL: provider.TokenURL},
		Scopes:   []string{oidc.ScopeOpenID, "email", "profile"},
	}
}

func (c Client) discover(ctx context.Context) (oidc.ProviderConfig, error) {
	address := strings.TrimSuffix(c.Issuer, "/") + "/.well-known/openid-configuration"
	provider, err := getJSON[oidc.ProviderConfig](ctx, c.Reach, address)
	if err != nil {
		return provider, err
	}
	if provider.IssuerURL != c.Issuer && (c.Kind != Microsoft || !isDirectoryOf(c.Issuer, provider.IssuerURL)) {
		return provider, fmt.Errorf("it calls itself %.255q, not %q", provider.IssuerURL, c.Issuer)
	}
	for _, endpoint := range [][2]string{
		{"authorization_endpoint", provider.AuthURL}, {"token_endpoint", provider.TokenURL}, {"jwks_uri", provider.JWKSURL},
		{"userinfo_endpoint", cmp.Or(provider.UserInfoURL, c.Issuer)}, // the only optional one
	} {
		if err := c.Reach.checkURL(endpoint[1]); err != nil {
			return provider, fmt.Errorf("its %s: %w", endpoint[0], err)
		}
	}
	return provider, nil
}
