package clients_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

const (
	ana         = "ana@example.com"
	luis        = "luis@example.com"
	newPassword = "Distinta-1357"
	shopName    = "Tienda Sol"
)

// shop is a web app that signs in with go-oidc. It is at localhost, which to a browser is another site than Portero's 127.0.0.1.
type shop struct {
	oidctest.App
	URL      string
	provider *oidc.Provider
	oauth    oauth2.Config
	verifier *oidc.IDTokenVerifier
	// tokens are those of the last sign-in, and ended has a line for each logout token that was verified: its sid and its form.
	tokens atomic.Pointer[oauth2.Token]
	ended  apptest.Buffer
}

func localhost(address string) string { return strings.Replace(address, "127.0.0.1", "localhost", 1) }

func list(items ...string) *[]string { return &items }

func openShop(s *apptest.Service, in apps.NewApp) *shop {
	s.T.Helper()
	routes := http.NewServeMux()
	server := httptest.NewServer(routes)
	s.T.Cleanup(server.Close)
	app := &shop{URL: localhost(server.URL)}
	in.Name, in.BackchannelURI = cmp.Or(in.Name, new(shopName)), new(server.URL+"/ended")
	in.RedirectURIs, in.PostLogoutURIs = list(app.URL+"/callback"), list(app.URL+"/bye")
	app.App = oidctest.Add(s, in)

	var err error
	app.provider, err = oidc.NewProvider(s.T.Context(), s.Config.PublicURL)
	apptest.Must(s.T, err)
	app.verifier = app.provider.Verifier(&oidc.Config{ClientID: app.ClientID.String(), Now: s.Time.Now})
	app.oauth = oauth2.Config{
		ClientID: app.ClientID.String(), ClientSecret: app.Secret, Endpoint: app.provider.Endpoint(),
		RedirectURL: app.URL + "/callback", Scopes: []string{oidc.ScopeOpenID, "profile", "email"},
	}
	routes.HandleFunc("GET /start", app.start)
	routes.HandleFunc("GET /post", postForm)
	routes.HandleFunc("/callback", app.callback)
	routes.HandleFunc("POST /ended", app.hearLogout)
	routes.HandleFunc("GET /bye", func(w http.ResponseWriter, r *http.Request) { say(w, "Bye, state="+r.FormValue("state")) })
	return app
}

func say(w http.ResponseWriter, text string) {
	_, _ = fmt.Fprintf(w, "<!doctype html><p>%s", html.EscapeString(text))
}

// authorizeURL takes more parameters, as names and values in pairs.
func (app *shop) authorizeURL(pairs ...string) string {
	options := []oauth2.AuthCodeOption{oidc.Nonce(oidctest.Nonce), oauth2.S256ChallengeOption(oidctest.Verifier)}
	for pair := range slices.Chunk(pairs, 2) {
		options = append(options, oauth2.SetAuthURLParam(pair[0], pair[1]))
	}
	return app.oauth.AuthCodeURL(oidctest.State, options...)
}

// enter follows the link to Portero on a page of the app.
func (app *shop) enter(b *browsertest.Browser, pairs ...string) *browsertest.Browser {
	return b.Visit(app.URL + "/start?to=" + url.QueryEscape(app.authorizeURL(pairs...))).Follow("a")
}

// post sends what an address has in its query as a form, from a page of the app.
func (app *shop) post(b *browsertest.Browser, address string) *browsertest.Browser {
	return b.Visit(app.URL + "/post?to=" + url.QueryEscape(address)).Follow("button")
}

func (app *shop) start(w http.ResponseWriter, r *http.Request) {
	_, _ = fmt.Fprintf(w, `<!doctype html><a href="%s">Sign in</a>`, html.EscapeString(r.FormValue("to")))
}

func postForm(w http.ResponseWriter, r *http.Request) {
	action, query, _ := strings.Cut(r.FormValue("to"), "?")
	fields, _ := url.ParseQuery(query)
	_, _ = fmt.Fprintf(w, `<!doctype html><form method="post" action="%s"><button>Send</button>`, html.EscapeString(action))
	for name := range fields {
		_, _ = fmt.Fprintf(w, `<input type="hidden" name="%s" value="%s">`, html.EscapeString(name), html.EscapeString(fields.Get(name)))
	}
}

func (app *shop) callback(w http.ResponseWriter, r *http.Request) {
	_ = r.ParseForm()
	who, err := app.finish(r.Context(), r.Form)
	if err != nil {
		say(w, "Refused: "+err.Error())
		return
	}
	say(w, fmt.Sprintf("Welcome, %s. acr=%s amr=%v by %s", who.Email, who.Strength, who.Methods, r.Method))
}

type identity struct {
	Email    string   `json:"email"`
	Strength string   `json:"acr"`
	Methods  []string `json:"amr"`
}

// finish takes an answer, and makes every check that go-oidc offers.
func (app *shop) finish(ctx context.Context, answer url.Values) (who identity, err error) {
	if answer.Get("state") != oidctest.State || answer.Has("error") {
		return who, errors.New(cmp.Or(answer.Get("error"), "another state"))
	}
	tokens, err := app.oauth.Exchange(ctx, answer.Get("code"), oauth2.VerifierOption(oidctest.Verifier))
	if err != nil {
		return who, err
	}
	app.tokens.Store(tokens)
	verified, err := app.verifier.Verify(ctx, idToken(tokens))
	if err != nil {
		return who, err
	}
	if verified.Nonce != oidctest.Nonce {
		return who, errors.New("another nonce")
	}
	err = errors.Join(verified.VerifyAccessToken(tokens.AccessToken), verified.Claims(&who))
	return who, err
}

func idToken(tokens *oauth2.Token) string {
	raw, _ := tokens.Extra("id_token").(string)
	return raw
}

func (app *shop) hearLogout(w http.ResponseWriter, r *http.Request) {
	told, err := app.verifier.VerifyLogout(r.Context(), r.PostFormValue("logout_token"))
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	_, _ = fmt.Fprintln(&app.ended, told.SessionID, r.PostForm.Encode())
}

// awaitLogout waits until the app is told that its last session has ended.
func (app *shop) awaitLogout(t *testing.T) {
	t.Helper()
	session := oidctest.Claim(idToken(app.tokens.Load()), "sid")
	apptest.Eventually(t, "a logout token that go-oidc accepts", func() bool { return app.ended.Lines(session) != "" })
}

func welcome(email string) string { return "Welcome, " + email }

// browse runs on one database: the tests over plain HTTP cover both.
func browse(t *testing.T, in apps.NewApp, settings ...string) (*apptest.Service, *shop, *browsertest.Browser) {
	t.Helper()
	s := apptest.Start(t, dbtest.SQLite(t), settings...)
	return s, openShop(s, in), browsertest.Start(t, s.URL)
}
