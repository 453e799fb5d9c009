package oauth_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/sesionterminada"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

const goodbye = "https://shop.example.com/bye?from=id"

// listener is an app's back-channel endpoint.
type listener struct {
	*httptest.Server
	heard apptest.Buffer
	down  atomic.Bool
}

func addListeningApp(s *apptest.Service) (oidctest.App, *listener) {
	l := &listener{}
	l.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if l.down.Swap(false) {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		_, _ = fmt.Fprintln(&l.heard, oidctest.Claim(r.PostFormValue("logout_token"), "sid"), r.PostFormValue("logout_token"))
	}))
	s.T.Cleanup(l.Close)
	return oidctest.Add(s, apps.NewApp{Code: "listening", AppEdit: apps.AppEdit{BackchannelURI: &l.URL, PostLogoutURIs: list(goodbye)}}), l
}

// await returns the logout token of a session.
func (l *listener) await(t *testing.T, of oidctest.Tokens) string {
	t.Helper()
	session := oidctest.Claim(of.Access, "sid")
	apptest.Eventually(t, "the app to be told", func() bool { return l.heard.Lines(session) != "" })
	return strings.Fields(l.heard.Lines(session))[1]
}

func logoutURL(pairs ...string) string { return "/oauth/logout?" + oidctest.Values(pairs...).Encode() }

func TestSigningOutEndsTheBrowsersAppsUnlessTheyAreOffline(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, shop oidctest.App, v *oidctest.Visitor) {
		app, l := addListeningApp(s)
		bound, offline, elsewhere, asking := app.Enter(v), app.Enter(v, "scope", "openid offline_access"), app.Enter(oidctest.SignedIn(s, ana)), app.Enter(v)
		sibling := shop.Enter(v)
		s.Time.Advance(time.Hour)
		l.down.Store(true)
		v.Open(logoutURL("id_token_hint", asking.Identity, "post_logout_redirect_uri", goodbye, "state", "a b"))
		apptest.Equal(t, "the way back", v.URL.String(), goodbye+"&state=a+b")
		v.Open("/account").At("/login")
		app.Refresh(bound.Refresh).Refused(400, "invalid_grant")
		shop.Refresh(sibling.Refresh).Refused(400, "invalid_grant")
		app.Refresh(offline.Refresh).OK()
		app.Refresh(elsewhere.Refresh).OK()

		l.await(t, asking)
		told := l.await(t, bound)
		claims(t, told, "iss", s.URL, "aud", app.ClientID.String(), "sub", s.Row(ana).ID.String(), "nonce", "",
			"events", `{"http://schemas.openid.net/event/backchannel-logout":{}}`)
		apptest.Equal(t, "sessions told of", strings.Count(l.heard.String(), "\n"), 2)
		v.Open(logoutURL("id_token_hint", told)).Page.Expect(400)
	})
}

func TestAnAppThatKeepsRefusingALogoutIsNotAskedForDays(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, _ oidctest.App, v *oidctest.Visitor) {
		refusing := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) }))
		defer refusing.Close()
		oidctest.Add(s, apps.NewApp{Code: "refusing", AppEdit: apps.AppEdit{BackchannelURI: &refusing.URL}}).Enter(v)
		v.Open("/account").Submit("/logout")
		var job outbox.Info
		apptest.Eventually(t, "the outbox to give up", func() bool {
			jobs, err := s.Outbox.List(t.Context(), outbox.Filter{Kind: "logout"})
			if apptest.Must(t, err); len(jobs) > 0 {
				job = jobs[0]
			}
			if job.State == outbox.Retrying {
				_ = s.Outbox.Retry(t.Context(), job.ID) // it may have begun by itself
			}
			return job.State == outbox.Failed
		})
		apptest.Equal(t, "attempts", job.Attempts < 10, true)
	})
}

func TestAnotherSiteCannotSignSomeoneOut(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, shop oidctest.App, v *oidctest.Visitor) {
		app, _ := addListeningApp(s)
		own, anotherBrowsers, id := app.Enter(v), app.Enter(oidctest.SignedIn(s, ana)), app.ClientID.String()
		for _, pairs := range [][]string{
			{"id_token_hint", own.Identity, "post_logout_redirect_uri", "https://evil.example/"},
			{"id_token_hint", own.Identity, "post_logout_redirect_uri", goodbye + "&more=1"},
			{"id_token_hint", own.Identity, "client_id", shop.ClientID.String()}, {"post_logout_redirect_uri", goodbye},
			{"id_token_hint", own.Identity[:len(own.Identity)-8] + "AAAAAAAA"}, {"id_token_hint", own.Access},
		} {
			v.Open(logoutURL(pairs...)).At("/oauth/logout").Page.Expect(400)
		}
		for _, pairs := range [][]string{{}, {"id_token_hint", anotherBrowsers.Identity}, {"client_id", id, "post_logout_redirect_uri", goodbye}} {
			v.Open(logoutURL(pairs...)).Shows("¿Cerrar la sesión?")
		}
		oidctest.Post(s.Client, "/oauth/logout/confirm", "").Expect(403)
		own.Get("/oauth/userinfo").OK()
		apptest.Equal(t, "after saying yes", v.Submit("/confirm").URL.String(), goodbye)
		own.Get("/oauth/userinfo").Expect(401)
		anotherBrowsers.Get("/oauth/userinfo").OK()
	})
}

func TestWhateverEndsAnAccountsSessionsEndsItsApps(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		app, l := addListeningApp(s)
		admin, ended := s.Employee("", "admin@example.com", "ADMIN"), map[string]oidctest.Tokens{}
		for name, end := range map[string]func(who apptest.User){
			"everywhere": func(who apptest.User) { who.Delete("/auth/sessions").OK() },
			"password": func(who apptest.User) {
				who.Post("/auth/change-password", apptest.JSON{"current_password": apptest.Password, "new_password": "Distinta-1357"}).OK()
			},
			"block":   func(who apptest.User) { admin.Post("/auth/block/"+who.ID.String(), nil).OK() },
			"erasure": func(who apptest.User) { apptest.Must(t, s.Privacy.Erase(t.Context(), apptest.Operator, who.ID)) },
			"sql": func(who apptest.User) {
				s.Write(func(tx *database.Tx) error {
					return tx.Cliente.DeleteOneID(*s.Row(who.Email).ClienteID).Exec(t.Context())
				})
			},
		} {
			who := s.Customer(name + "@example.com")
			v := oidctest.SignedIn(s, who.Email)
			ended[name] = app.Enter(v, "scope", "openid offline_access")
			code := v.Open(app.Request()).Code()
			end(who)
			app.Refresh(ended[name].Refresh).Refused(400, "invalid_grant")
			app.Redeem(code).Refused(400, "invalid_grant")
		}
		for name, tokens := range ended {
			l.await(t, tokens)
			inFeed := s.DB.SesionTerminada.Query().Where(sesionterminada.SesionUsuarioID(uuid.MustParse(oidctest.Claim(tokens.Access, "sid")))).ExistX(t.Context())
			apptest.Equal(t, "in the feed after "+name, inFeed, true)
		}
	})
}

func TestAppsHaveACapAndALifetimeOfTheirOwn(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		phone := app.Enter(oidctest.SignedIn(s, ana), "scope", "offline_access")
		first, second, third := app.Enter(v), app.Enter(v), app.Enter(v)
		app.Refresh(first.Refresh).Refused(400, "invalid_grant")
		app.Refresh(second.Refresh).OK()
		v.Open("/account").At("/account")

		s.Time.Advance(6 * 24 * time.Hour)
		app.Refresh(third.Refresh).OK()
		app.Refresh(phone.Refresh).OK()
		s.Time.Advance(2 * 24 * time.Hour)
		app.Refresh(third.Refresh).Refused(400, "invalid_grant") // the browser's session has run out
		app.Refresh(phone.Refresh).OK()
		s.Time.Advance(3 * 24 * time.Hour)
		app.Refresh(phone.Refresh).Refused(400, "invalid_grant")
	}, "AUTH_APP_MAX_SESSIONS=3", "AUTH_APP_SESSION_MAX_DAYS=10", "MAX_SESIONES_POR_USUARIO=3")
}

func TestAnAppThatHangsDoesNotKeepTheOthersWaiting(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, dbtest.SQLite(t), "AUTH_APP_MAX_SESSIONS=100")
	var asked atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		asked.Add(1)
		_ = r.ParseForm() // only then does the server notice that its client has left
		<-r.Context().Done()
	}))
	t.Cleanup(func() { server.CloseClientConnections(); server.Close() })
	owner, hanging := s.Customer(ana), oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{BackchannelURI: &server.URL}})
	app, l := addListeningApp(s)
	v := oidctest.SignedIn(s, ana)
	for range 40 {
		hanging.Enter(v)
	}
	last := app.Enter(v)
	owner.Delete("/auth/sessions").OK()
	l.await(t, last)
	apptest.Equal(t, "the hanging app held each worker at most once", asked.Load() <= 16, true)
}
