package console_test

import (
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
)

const (
	root    = "root@example.com"
	admin   = "admin@example.com"
	support = "soporte@example.com"
	ana     = "ana@example.com"
)

// visitor is a signed-in browser reduced to its cookies.
type visitor struct {
	apptest.Client
	csrf string
}

func signIn(s *apptest.Service, email string) visitor {
	s.T.Helper()
	jar, err := cookiejar.New(nil)
	apptest.Must(s.T, err)
	v := visitor{Client: apptest.NewClient(s.T, s.URL).With("Accept-Language", "en")}
	v.HTTP.Jar = jar
	v.csrf = v.Get("/login").OK().CSRFToken()
	v.submit("/login", "email", email, "password", apptest.Password).Expect(http.StatusSeeOther)
	return v
}

// staff creates an employee and signs them in.
func staff(s *apptest.Service, tenant, email string, roles ...string) visitor {
	s.T.Helper()
	s.Employee(tenant, email, roles...)
	return signIn(s, email)
}

// submit posts names and values, in pairs.
func (v visitor) submit(path string, pairs ...string) apptest.Response {
	v.T.Helper()
	form := url.Values{"csrf_token": {v.csrf}}
	for i := 0; i+1 < len(pairs); i += 2 {
		form.Set(pairs[i], pairs[i+1])
	}
	return oidctest.Post(v.Client, path, form.Encode())
}

func pathOf(s *apptest.Service, email string) string {
	return "/admin/users/" + s.Row(email).ID.String()
}

func holds(tb testing.TB, page apptest.Response, texts ...string) {
	tb.Helper()
	for _, text := range texts {
		if !strings.Contains(string(page.Body), text) {
			tb.Fatalf("the page lacks %q:\n%s", text, page.Body)
		}
	}
}

func lacks(tb testing.TB, page apptest.Response, texts ...string) {
	tb.Helper()
	for _, text := range texts {
		if strings.Contains(string(page.Body), text) {
			tb.Fatalf("the page shows %q:\n%s", text, page.Body)
		}
	}
}
