package chaos

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	sessions "github.com/portero-auth/portero/internal/usecase/session"
)

const invalidGrant = "invalid_grant"

// app is registered with the installation. A public one has no secret.
type app struct{ id, secret string }

func (w *world) addApp(args ...string) *app {
	added := w.site.Ctl(append([]string{"apps", "add", "--json", "--redirect-uri", oidctest.Callback}, args...)...)
	return &app{id: added.Field("client_id"), secret: added.Field("client_secret")}
}

func (a *app) call(endpoint string, pairs ...string) call {
	return call{route: "POST /oauth/" + endpoint, form: oidctest.Values(append(pairs, "client_id", a.id, "client_secret", a.secret)...)}
}

func (a *app) redeem(code string) call {
	return a.call("token", "grant_type", "authorization_code", "code", code, "redirect_uri", oidctest.Callback, "code_verifier", oidctest.Verifier)
}

func (a *app) refresh(token string) call {
	return a.call("token", "grant_type", "refresh_token", "refresh_token", token)
}

func (a *app) credentials() call { return a.call("token", "grant_type", "client_credentials") }

func userinfo(s session) call { return call{route: "GET /oauth/userinfo", bearer: s.access} }

// appUser is a member who is kept for the apps, so that no other client ends their sessions.
type appUser struct {
	*member
	// cookies are those of a browser that is signed in, if there is one.
	cookies []*http.Cookie
	visits  int
}

// useApps is one visit to an app, which goes as far as the faults let it.
func (w *world) useApps(who *appUser) {
	if who.cookies == nil {
		w.openBrowser(who)
		return
	}
	if got := w.send(w.anyInstance(), w.confidential.credentials()); got.ok() {
		w.send(w.anyInstance(), call{route: "GET /auth/me/permissions", bearer: got.field("access_token")})
	}
	to := []*app{w.public, w.confidential}[who.visits%2]
	ending := who.visits / 2 % 3
	who.visits++
	code := w.authorize(who, to)
	if code == "" {
		return
	}
	if ending == 2 { // the loser ends what the winner opened
		for _, got := range w.race(to.redeem(code), invalidGrant) {
			w.entered(who, to, code, got)
		}
		return
	}
	live := w.entered(who, to, code, w.send(w.anyInstance(), to.redeem(code)))
	if live != nil {
		live = w.refreshInApp(who, *live)
	}
	if live == nil || !w.send(w.anyInstance(), userinfo(*live)).ok() || ending == 1 {
		return
	}
	if w.send(w.anyInstance(), to.call("revoke", "token", live.refresh)).ok() {
		w.acknowledge(act{kind: revokedByApp, email: who.email, session: *live})
	}
}

func (w *world) openBrowser(who *appUser) {
	page := w.send(w.anyInstance(), call{route: "GET /login"})
	_, rest, _ := strings.Cut(string(page.body), `name="csrf_token" value="`)
	csrf, _, _ := strings.Cut(rest, `"`)
	if !page.ok() {
		return
	}
	form := oidctest.Values("csrf_token", csrf, "email", who.email, "password", apptest.Password)
	if got := w.send(w.anyInstance(), call{route: "POST /login", form: form, cookies: page.cookies}); got.ok() {
		who.cookies = got.cookies
	}
}

// authorize returns a code, or nothing if a fault came between.
func (w *world) authorize(who *appUser, to *app) string {
	got := w.send(w.anyInstance(), call{cookies: who.cookies, route: "GET /oauth/authorize?" + oidctest.Values(
		"client_id", to.id, "redirect_uri", oidctest.Callback, "response_type", "code", "scope", "openid email",
		"code_challenge", oauth2.S256ChallengeFromVerifier(oidctest.Verifier), "code_challenge_method", "S256").Encode()})
	sent, _ := url.ParseQuery(strings.TrimPrefix(got.location, oidctest.Callback+"?"))
	if got.ok() && !sent.Has("code") && sent.Get("error") != "temporarily_unavailable" {
		w.object("a browser that is signed in was sent to %q, and not to its app with a code", got.location)
	}
	return sent.Get("code")
}

func (w *world) entered(who *appUser, to *app, code string, got answer) *session {
	if !got.ok() {
		return nil
	}
	opened := got.session()
	opened.app = to
	w.acknowledge(act{kind: authorized, email: who.email, session: opened, spent: code})
	return &opened
}

// refreshInApp sends one token twice at once. A confidential app's must work both times, and a public app's once.
func (w *world) refreshInApp(who *appUser, held session) (next *session) {
	var refusals []string
	var spent string
	if held.app == w.public {
		refusals, spent = []string{invalidGrant}, held.refresh
	}
	began, refused := time.Now(), 0
	for _, got := range w.race(held.app.refresh(held.refresh), refusals...) {
		if got.ok() {
			next = new(got.session())
			next.app = held.app
			w.acknowledge(act{kind: refreshed, email: who.email, session: *next, spent: spent})
		} else if got.field("error") == invalidGrant {
			refused++
		}
	}
	if refused == 2 {
		w.object("an app's live refresh token was refused as invalid")
	}
	if time.Since(began) >= 10*time.Second { // the loser may have been taken for a thief
		return nil
	}
	return next
}

// lostAppSessions asks that each one is stored, and that those which their app revoked stay ended.
func (w *world) lostAppSessions() (problems []string) {
	for _, done := range w.of(authorized, revokedByApp) {
		row, err := w.db.SesionUsuario.Get(w.t.Context(), uuid.MustParse(done.session.id))
		if err != nil {
			problems = append(problems, fmt.Sprintf("%s of %s: %v", done.kind, done.session.id, err))
		} else if done.kind == revokedByApp {
			if got := w.send(w.anyInstance(), userinfo(done.session), "invalid_token"); row.MotivoRevocacion != sessions.ReasonByApp || got.status != 401 {
				problems = append(problems, fmt.Sprintf("%s of %s: stored as %q, its token gets %d", done.kind, row.ID, row.MotivoRevocacion, got.status))
			}
		}
	}
	return problems
}

// appDoubleSpends presents each code and rotated token once more. The newest go first, since a used code ends its session.
func (w *world) appDoubleSpends() (problems []string) {
	seen := map[string]bool{}
	for _, done := range slices.Backward(w.of(authorized, refreshed)) {
		if done.session.app == nil || done.spent == "" {
			continue
		}
		again := done.session.app.redeem(done.spent)
		if done.kind == refreshed {
			again = done.session.app.refresh(done.spent)
		}
		if got := w.send(w.anyInstance(), again, invalidGrant); seen[done.spent] || got.field("error") != invalidGrant {
			problems = append(problems, fmt.Sprintf("%s of %s: succeeded twice %t, and now gets %d", done.kind, done.session.id, seen[done.spent], got.status))
		}
		seen[done.spent] = true
	}
	return problems
}
