// Package oidctest plays an app, and the browser of someone who signs in to it, over plain HTTP.
package oidctest

import (
	"cmp"
	"encoding/base64"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/oauth2"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// What every request of an App has, unless told otherwise.
const (
	Callback = "https://shop.example.com/callback"
	Verifier = "a-verifier-for-tests-that-has-43-characters"
	State    = "the state & <more>"
	Nonce    = "the nonce"
)

// App is registered with a service. Its methods take parameters as names and values in pairs, where an empty value removes a default.
type App struct {
	apps.App
	portero *apptest.Client
}

// Add registers an app, by default as "shop" and with Callback.
func Add(s *apptest.Service, in apps.NewApp) App {
	s.T.Helper()
	in.Code, in.RedirectURIs = cmp.Or(in.Code, "shop"), cmp.Or(in.RedirectURIs, &[]string{Callback})
	added, err := s.Apps.Add(s.T.Context(), apptest.Operator, in)
	apptest.Must(s.T, err)
	return Registered(&s.Client, added)
}

// Registered plays an app that the service has already.
func Registered(portero *apptest.Client, app apps.App) App { return App{App: app, portero: portero} }

// Values reads names and values in pairs.
func Values(pairs ...string) url.Values {
	values := url.Values{}
	for pair := range slices.Chunk(pairs, 2) {
		if values.Set(pair[0], pair[1]); pair[1] == "" {
			values.Del(pair[0])
		}
	}
	return values
}

// Request is the address of an authorization request.
func (a App) Request(pairs ...string) string {
	return a.portero.URL + "/oauth/authorize?" + Values(append([]string{
		"client_id", a.ClientID.String(), "redirect_uri", a.RedirectURIs[0], "response_type", "code", "scope", "openid",
		"state", State, "nonce", Nonce, "code_challenge", oauth2.S256ChallengeFromVerifier(Verifier), "code_challenge_method", "S256",
	}, pairs...)...).Encode()
}

// Call posts a form to an endpoint such as "token", as the app.
func (a App) Call(endpoint string, pairs ...string) apptest.Response {
	a.portero.T.Helper()
	return a.CallWith(*a.portero, endpoint, pairs...)
}

// CallWith is Call through a client that may add headers.
func (a App) CallWith(client apptest.Client, endpoint string, pairs ...string) apptest.Response {
	a.portero.T.Helper()
	if a.Public {
		pairs = append([]string{"client_id", a.ClientID.String()}, pairs...)
	} else {
		client = client.With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(a.ClientID.String()+":"+a.Secret)))
	}
	return Post(client, "/oauth/"+endpoint, Values(pairs...).Encode())
}

// Post sends an encoded form.
func Post(client apptest.Client, path, form string) apptest.Response {
	client.T.Helper()
	return client.With("Content-Type", "application/x-www-form-urlencoded").Send(http.MethodPost, path, strings.NewReader(form))
}

// Redeem trades a code.
func (a App) Redeem(code string, pairs ...string) apptest.Response {
	a.portero.T.Helper()
	usual := []string{"grant_type", "authorization_code", "code", code, "redirect_uri", a.RedirectURIs[0], "code_verifier", Verifier}
	return a.Call("token", append(usual, pairs...)...)
}

// Refresh tries a refresh token.
func (a App) Refresh(token string, pairs ...string) apptest.Response {
	a.portero.T.Helper()
	return a.Call("token", append([]string{"grant_type", "refresh_token", "refresh_token", token}, pairs...)...)
}

// Tokens are what an app got, and a client that sends the access token.
type Tokens struct {
	apptest.Client
	Access, Refresh, Identity string
}

// Keep reads the token endpoint's answer, which must be a success.
func (a App) Keep(answer apptest.Response) Tokens {
	a.portero.T.Helper()
	access := answer.OK().Field("access_token")
	return Tokens{Client: a.portero.As(access), Access: access, Refresh: answer.Field("refresh_token"), Identity: answer.Field("id_token")}
}

// Enter takes someone who is signed in, and needs no page, to the app.
func (a App) Enter(v *Visitor, pairs ...string) Tokens {
	a.portero.T.Helper()
	return a.Keep(a.Redeem(v.Open(a.Request(pairs...)).Code()))
}

// Claim reads a JWT's payload at a path, as apptest.Field does. It verifies nothing.
func Claim(token, path string) string {
	_, rest, _ := strings.Cut(token, ".")
	payload, _, _ := strings.Cut(rest, ".")
	decoded, _ := base64.RawURLEncoding.DecodeString(payload)
	return apptest.Field(decoded, path)
}
