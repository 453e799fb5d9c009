package sso_test

import (
	"fmt"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

const (
	ana     = "ana@example.com"
	appURL  = "https://shop.example.com/back?from=sso"
	withApp = "AUTH_REDIRECT_URLS=" + appURL + ",shop://back"
)

// provider is an independent OpenID provider on loopback, added to a service.
type provider struct {
	*mockoidc.MockOIDC
	sso.Provider
	s *apptest.Service
	// broken is a path at which it answers nonsense.
	broken atomic.Value
	// asks makes it show a page of its own before it answers.
	asks atomic.Bool
}

func startProvider(s *apptest.Service) *provider {
	mock, err := mockoidc.NewServer(nil)
	apptest.Must(s.T, err)
	p := &provider{MockOIDC: mock, s: s}
	var serial sync.Mutex // its own store is not safe for parallel requests
	apptest.Must(s.T, mock.AddMiddleware(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			serial.Lock()
			defer serial.Unlock()
			if p.broken.Load() == r.URL.Path {
				_, _ = w.Write([]byte("<html>Under maintenance"))
			} else if query := r.URL.Query(); p.asks.Load() && r.URL.Path == mockoidc.AuthorizationEndpoint && !query.Has("accepted") {
				_, _ = fmt.Fprintf(w, `<html><a id="accept" href="?%s&accepted">Accept</a> <a id="cancel" href="%s?error=access_denied&state=%s">Cancel</a>`,
					r.URL.RawQuery, query.Get("redirect_uri"), query.Get("state"))
			} else {
				next.ServeHTTP(w, r)
			}
		})
	}))
	listener, err := new(net.ListenConfig).Listen(s.T.Context(), "tcp", "127.0.0.1:0")
	apptest.Must(s.T, err)
	apptest.Must(s.T, mock.Start(listener, nil))
	s.T.Cleanup(func() { _ = mock.Server.Close() })
	return p
}

func (p *provider) settings(in sso.NewProvider) sso.NewProvider {
	if in.Code == "" {
		in.Code = "acme"
	}
	in.Issuer, in.ClientID, in.ClientSecret = p.MockOIDC.Issuer(), p.MockOIDC.ClientID, p.ClientSecret
	return in
}

func addProvider(s *apptest.Service, by actor.Actor, in sso.NewProvider) *provider {
	s.T.Helper()
	p := startProvider(s)
	var err error
	p.Provider, err = s.SSO.Add(s.T.Context(), by, p.settings(in))
	apptest.Must(s.T, err)
	return p
}

func open(s *apptest.Service) *provider {
	return addProvider(s, apptest.Operator, sso.NewProvider{TrustEmail: true, CreateCustomers: true})
}

func user(subject, email string) *mockoidc.MockUser {
	return &mockoidc.MockUser{Subject: subject, Email: email, EmailVerified: true}
}

// newBrowser keeps cookies, follows no redirect, and takes whole URLs.
func newBrowser(tb testing.TB) apptest.Client {
	browser := apptest.NewClient(tb, "")
	browser.HTTP.Jar, _ = cookiejar.New(nil)
	return browser
}

func location(r apptest.Response) string { return r.Header.Get("Location") }

func (p *provider) startURL(query url.Values) string {
	return strings.TrimSuffix(p.CallbackURL, "callback") + "start?" + query.Encode()
}

// visit signs in at the provider, and returns the address to which it sends the browser back.
func (p *provider) visit(browser apptest.Client, who mockoidc.User, query url.Values) string {
	p.s.T.Helper()
	p.QueueUser(who)
	return location(browser.Get(location(browser.Get(p.startURL(query)).Expect(303))).Expect(302))
}

// arrive is the callback's answer to an app's sign-in.
func (p *provider) arrive(who mockoidc.User) apptest.Response {
	p.s.T.Helper()
	browser := newBrowser(p.s.T)
	return browser.Get(p.visit(browser, who, url.Values{"redirect_uri": {appURL}}))
}

func parameter(tb testing.TB, address, name string) string {
	parsed, err := url.Parse(address)
	apptest.Must(tb, err)
	return parsed.Query().Get(name)
}

func (p *provider) code(who mockoidc.User) string {
	p.s.T.Helper()
	return parameter(p.s.T, location(p.arrive(who).Expect(303)), "code")
}

func (p *provider) exchange(code string) apptest.Response {
	p.s.T.Helper()
	return p.s.Post("/auth/sso/exchange", apptest.JSON{"code": code})
}

// signIn goes all the way, and returns a client with the access token.
func (p *provider) signIn(who mockoidc.User) apptest.Client {
	p.s.T.Helper()
	return p.s.As(p.exchange(p.code(who)).OK().Field("access_token"))
}

func refusedPage(tb testing.TB, page apptest.Response, status int, code fault.Code) {
	tb.Helper()
	if !strings.Contains(string(page.Expect(status).Body), `data-code="`+string(code)+`"`) {
		tb.Fatalf("the page does not say %s: %s", code, page.Body)
	}
}

func identities(s *apptest.Service) int { return s.DB.IdentidadExterna.Query().CountX(s.T.Context()) }

func actorOf(s *apptest.Service, who apptest.User) actor.Actor {
	identity, _, err := s.Sessions.Authenticate(s.T.Context(), who.AccessToken)
	apptest.Must(s.T, err)
	return actor.Actor{Account: identity.Account, Session: identity.Session}
}
