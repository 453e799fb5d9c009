package pages_test

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

// behindProxy starts a service of which a proxy publishes only what is below base, and returns its public address.
func behindProxy(t *testing.T, base string, strips bool) (*apptest.Service, string) {
	t.Helper()
	routes := http.NewServeMux()
	front := httptest.NewServer(routes)
	t.Cleanup(front.Close)
	s := apptest.Start(t, dbtest.SQLite(t), "AUTH_PUBLIC_URL="+front.URL+base, "AUTH_TRUSTED_PROXIES=127.0.0.1")
	upstream, err := url.Parse(s.URL)
	apptest.Must(t, err)
	var proxy http.Handler = &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(upstream); r.SetXForwarded() }}
	if strips {
		proxy = http.StripPrefix(base, proxy)
	}
	routes.Handle(base+"/", proxy)
	return s, front.URL + base
}

var rootAddress = regexp.MustCompile(`="(/[^"]*)"`)

func TestEverythingWorksBelowAPath(t *testing.T) {
	for _, base := range []string{"/tienda/id", "/auth"} {
		for name, strips := range map[string]bool{"stripped": true, "kept": false} {
			t.Run(base+" "+name, func(t *testing.T) {
				t.Parallel()
				s, public := behindProxy(t, base, strips)
				api, admin := apptest.NewClient(t, public), s.Employee("", "admin@example.com", "SUPER_ADMIN")
				v := arrive(api)
				leadsTo(t, v.open("/"), base+"/login")
				leadsTo(t, v.open("/login/?next=%2Fadmin"), base+"/login?next=%2Fadmin")
				leadsTo(t, v.open("/admin"), base+"/login?next=%2Fadmin")
				leadsTo(t, v.signIn("/login?next=%2Fadmin", admin.Email, apptest.Password), base+"/admin")
				apptest.Equal(t, "the session cookie's path", v.cookies["portero_session"].Path, base)
				for _, page := range []string{"/account", "/admin", "/admin/users", "/admin/users/" + admin.ID.String(), "/register", "/docs"} {
					for _, found := range rootAddress.FindAllSubmatch(v.open(page).OK().Body, -1) {
						own, below := strings.CutPrefix(string(found[1]), base+"/")
						if !below {
							t.Errorf("%s leads to %s", page, found[1])
						} else if strings.HasPrefix(own, "assets/") {
							v.open("/" + own).OK()
						}
					}
				}
				leadsTo(t, v.submit("/logout"), base+"/login")

				login := api.Post("/auth/login", apptest.JSON{"email": admin.Email, "password": apptest.Password, "use_cookie": true}).OK()
				cookie, err := http.ParseSetCookie(login.Header.Get("Set-Cookie"))
				apptest.Must(t, err)
				apptest.Equal(t, "the refresh cookie's path", cookie.Path, base+"/auth")
				for _, client := range []apptest.Client{api, s.Client} {
					client.Get("/readyz").OK()
					client.As(admin.AccessToken).Get("/auth/me").OK()
					client.As(admin.AccessToken).Post("/auth/validate/orders/7", nil).OK()
				}
				api.As(login.Field("access_token")).Post("/auth/logout", nil)
				api.As(login.Field("access_token")).Get("/auth/me").Refused(http.StatusUnauthorized, fault.SessionInvalid)
			})
		}
	}
}

func TestABrowserRegistersAtATenantsHostBelowAPath(t *testing.T) {
	s, public := behindProxy(t, "/auth", false)
	s.Tenant("acme", nil)
	b := browsertest.Start(t, public)
	b.Visit(strings.Replace(public, "127.0.0.1", "acme.localhost", 1) + "/login/").At("/auth/login").Follow(".aside a")
	b.Focused("#nombre").Type("Ana\tRuiz\t\t" + ana + "\t" + apptest.Password).Enter().At("/auth/check-email")
	b.Visit(s.Mail.Wait(t, ana, mail.Verify).Link).Follow("main button").At("/auth/login").SignIn(ana, apptest.Password).At("/auth/account")
	apptest.Equal(t, "her tenant", s.Row(ana).QueryOrganizacion().OnlyX(t.Context()).Codigo, "acme")
	b.Visit("/nowhere").Shows("Esta página no existe").Follow("main a").At("/auth/account")
}

func TestOnlyATrustedProxyNamesTheHost(t *testing.T) {
	for proxies, want := range map[string]string{"127.0.0.1": "acme", "10.0.0.1": "principal"} {
		t.Run(proxies, func(t *testing.T) {
			apptest.Each(t, func(t *testing.T, s *apptest.Service) {
				s.Tenant("acme", nil)
				for email, client := range map[string]apptest.Client{
					"one@example.com":    s.With("X-Forwarded-Host", "ACME.example.com:8443"),
					"two@example.com":    s.With("X-Forwarded-Host", "acme.example.com, inner.example.com"),
					"silent@example.com": s.With("Origin", "https://acme.example.com").With("Sec-Fetch-Site", "same-origin"),
				} {
					client.Post("/auth/register", apptest.JSON{"email": email, "password": apptest.Password, "nombre": "Ana", "apellido": "Ruiz"}).Expect(http.StatusCreated)
					apptest.Equal(t, email, s.Row(email).QueryOrganizacion().OnlyX(t.Context()).Codigo, want)
				}
				// Over plain HTTP a browser sends an Origin and no Sec-Fetch-Site.
				v := arrive(s.With("X-Forwarded-Host", "acme.example.com").With("Origin", "http://acme.example.com"))
				apptest.Equal(t, "whether the form is taken", v.submit("/logout").Status == http.StatusSeeOther, want == "acme")
			}, "AUTH_TRUSTED_PROXIES="+proxies)
		})
	}
}
