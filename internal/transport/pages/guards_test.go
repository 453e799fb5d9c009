package pages_test

import (
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/transport/pages"
)

func start(t *testing.T, settings ...string) *apptest.Service {
	t.Helper()
	t.Parallel()
	return apptest.Start(t, dbtest.SQLite(t), settings...)
}

func TestEveryFormNeedsItsTokenAndItsOrigin(t *testing.T) {
	s := start(t)
	s.Customer(ana)
	v, stranger := signedIn(s.Client, ana), arrive(s.Client)
	router, err := s.Router()
	apptest.Must(t, err)
	forms := 0
	for _, route := range router.Routes() {
		if route.Method != http.MethodPost || !strings.Contains(route.Handler, "/internal/transport/pages.") {
			continue
		}
		if route.Path == "/oauth/authorize" || route.Path == "/oauth/logout" { // apps post these, which only ask again with a GET
			leadsTo(t, v.submit(route.Path, "csrf_token", ""), route.Path+"?csrf_token=")
			continue
		}
		forms++
		// The reason is read too, since the console's forms would refuse this customer anyway.
		refused := func(answer apptest.Response, reason string) {
			t.Helper()
			holds(t, answer.Expect(http.StatusForbidden), reason)
		}
		saying := func(header, value string) *visitor {
			return &visitor{Client: v.With(header, value), cookies: v.cookies, csrf: v.csrf}
		}
		const badToken, badOrigin = "El formulario caducó", "Origen no permitido"
		refused(v.submit(route.Path, "csrf_token", ""), badToken)
		refused(v.submit(route.Path, "csrf_token", stranger.csrf), badToken)
		refused(saying("Sec-Fetch-Site", "same-origin").submit(route.Path, "csrf_token", ""), badToken)
		refused(saying("Sec-Fetch-Site", "same-site").submit(route.Path), badOrigin)
		refused(saying("Origin", "https://elsewhere.example").submit(route.Path), badOrigin)
	}
	if forms < 60 {
		t.Fatalf("found only %d forms", forms)
	}
	v.open("/account").OK()

	noCookie := &visitor{Client: s.Client, cookies: map[string]*http.Cookie{}}
	noCookie.signIn("/login", ana, apptest.Password).Expect(http.StatusForbidden)
}

func TestNextStaysOnThisSite(t *testing.T) {
	s := start(t)
	s.Customer(ana)
	for next, want := range map[string]string{
		"/admin/users?q=a%20b&page=2": "/admin/users?q=a%20b&page=2",
		"https://elsewhere.example":   "/account",
		"//elsewhere.example":         "/account",
		`/\elsewhere.example`:         "/account",
		"/\t/elsewhere.example":       "/account",
		"/a\r\nSet-Cookie: x=y":       "/account",
		"javascript:alert(1)":         "/account",
		"/%zz":                        "/account",
		strings.Repeat("/a", 1001):    "/account",
	} {
		v, path := arrive(s.Client), "/login?next="+url.QueryEscape(next)
		leadsTo(t, v.signIn(path, ana, apptest.Password), want)
		leadsTo(t, v.open(path), want)
	}
	apptest.Equal(t, "the root", pages.SafeNext("/"), "/")
}

func TestCookiesAndHeaders(t *testing.T) {
	s := start(t, "AUTH_TRUSTED_PROXIES=127.0.0.1")
	s.Customer(ana)
	for name, client := range map[string]apptest.Client{
		"portero_session": s.Client, "__Host-portero_session": s.With("X-Forwarded-Proto", "https"),
	} {
		v := signedIn(client, ana)
		if v.cookies[name] == nil {
			t.Fatalf("no %s among %v", name, v.cookies)
		}
		for _, cookie := range v.cookies {
			if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.Secure != strings.HasPrefix(name, "__Host-") || cookie.Path != "/" {
				t.Errorf("cookie %s", cookie)
			}
		}
		header := v.open("/account").OK().Header
		apptest.Equal(t, "Referrer-Policy", header.Get("Referrer-Policy"), "strict-origin")
		apptest.Equal(t, "Cache-Control", header.Get("Cache-Control"), "no-store")
		if policy := header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none';") || strings.Contains(policy, "unsafe") {
			t.Errorf("policy %s", policy)
		}
	}
}

func TestTypedTextStaysTextAndPasswordsAreNotEchoed(t *testing.T) {
	s := start(t)
	const markup = `"><script>alert(1)</script>`
	v := arrive(s.Client)
	refused := v.submit("/register", "nombre", markup, "email", "\xff\x00"+markup, "password", apptest.Password).Expect(http.StatusBadRequest)
	holds(t, refused, `id="email-note"`)
	holds(t, refused, `id="apellido-note"`)

	s.Customer(ana)
	s.Post("/auth/login", apptest.JSON{"email": ana, "password": apptest.Password, "device_name": markup}).OK()
	for _, page := range []apptest.Response{refused, signedIn(s.Client, ana).open("/account").OK()} {
		holds(t, page, "&lt;script&gt;")
		if body := string(page.Body); strings.Contains(body, "<script>") || strings.Contains(body, apptest.Password) {
			t.Errorf("the page holds markup or a password:\n%s", body)
		}
	}
}

func TestAnUnreadableFormIsRefused(t *testing.T) {
	v := arrive(start(t).Client)
	v.send(http.MethodPost, "/login", strings.NewReader("email=%zz")).Expect(http.StatusBadRequest)
	ofUnknownLength := io.MultiReader(strings.NewReader("email=" + strings.Repeat("a", 70<<10)))
	v.send(http.MethodPost, "/login", ofUnknownLength).Expect(http.StatusRequestEntityTooLarge)
}

func TestAForgedNoticeIsNotShown(t *testing.T) {
	v := arrive(start(t).Client)
	v.cookies["portero_notice"] = &http.Cookie{Value: "K0xsYW1lIGFsIDU1NQ"}
	if page := string(v.open("/login").OK().Body); strings.Contains(page, `role="status"`) {
		t.Errorf("a forged notice is shown:\n%s", page)
	}
}

func TestTheLoginLimitHoldsOnThePage(t *testing.T) {
	v := arrive(start(t, "RATE_LIMIT_LOGIN_POR_MINUTO=1").Client)
	v.signIn("/login", ana, "x").Expect(http.StatusUnauthorized)
	if limited := v.signIn("/login", ana, "x").Expect(http.StatusTooManyRequests); limited.Header.Get("Retry-After") == "" {
		t.Error("no Retry-After")
	}
}

func TestAnInternalErrorSignsNobodyOut(t *testing.T) {
	s := start(t)
	s.Customer(ana)
	v := signedIn(s.Client, ana)
	s.Write(func(tx *database.Tx) error {
		_, err := tx.SQL.ExecContext(t.Context(), "ALTER TABLE sesion_usuario RENAME TO unreachable")
		return err
	})
	for _, response := range []apptest.Response{v.open("/account"), v.open("/"), v.submit("/logout")} {
		holds(t, response.Expect(http.StatusInternalServerError), response.Header.Get("X-Request-Id"))
	}
	if v.cookies["portero_session"] == nil {
		t.Error("the cookie was dropped")
	}
}
