package pages_test

import (
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
)

// visitor is a browser reduced to its cookies, for tests that read statuses and headers.
type visitor struct {
	apptest.Client
	cookies map[string]*http.Cookie
	csrf    string
}

// arrive opens the sign-in page.
func arrive(client apptest.Client) *visitor {
	client.T.Helper()
	v := &visitor{Client: client, cookies: map[string]*http.Cookie{}}
	v.csrf = v.open("/login").OK().CSRFToken()
	return v
}

func signedIn(client apptest.Client, email string) *visitor {
	client.T.Helper()
	v := arrive(client)
	leadsTo(client.T, v.signIn("/login", email, apptest.Password), "/account")
	return v
}

func (v *visitor) signIn(path, email, password string) apptest.Response {
	v.T.Helper()
	return v.submit(path, "email", email, "password", password)
}

func (v *visitor) open(path string) apptest.Response {
	v.T.Helper()
	return v.send(http.MethodGet, path, nil)
}

// submit posts names and values, in pairs.
func (v *visitor) submit(path string, pairs ...string) apptest.Response {
	v.T.Helper()
	form := url.Values{"csrf_token": {v.csrf}}
	for i := 0; i+1 < len(pairs); i += 2 {
		form.Set(pairs[i], pairs[i+1])
	}
	return v.send(http.MethodPost, path, strings.NewReader(form.Encode()))
}

func (v *visitor) send(method, path string, body io.Reader) apptest.Response {
	v.T.Helper()
	var held []string
	for name, cookie := range v.cookies {
		held = append(held, name+"="+cookie.Value)
	}
	response := v.With("Cookie", strings.Join(held, "; ")).With("Content-Type", "application/x-www-form-urlencoded").Send(method, path, body)
	for _, line := range response.Header.Values("Set-Cookie") {
		cookie, err := http.ParseSetCookie(line)
		apptest.Must(v.T, err)
		if v.cookies[cookie.Name] = cookie; cookie.MaxAge < 0 {
			delete(v.cookies, cookie.Name)
		}
	}
	return response
}

func leadsTo(tb testing.TB, response apptest.Response, address string) {
	tb.Helper()
	apptest.Equal(tb, "Location", response.Expect(http.StatusSeeOther).Header.Get("Location"), address)
}

func holds(tb testing.TB, response apptest.Response, text string) {
	tb.Helper()
	if !strings.Contains(string(response.Body), text) {
		tb.Fatalf("the page lacks %q:\n%s", text, response.Body)
	}
}
