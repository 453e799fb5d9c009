package doctor_test

import (
	"crypto/x509"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
)

func TestWhatAnswersAtThePublicURL(t *testing.T) {
	t.Parallel()
	site, s := running(t, dbtest.SQLite(t))
	site.with("AUTH_ADDR="+e2e.FreeAddress(t)).examine().broken(1).has("public url", finding.Broken, "authd is running, but")
	site.with("AUTH_PUBLIC_URL=http://localhost:"+portOf(s.Config.Addr)).examine().has("public url", finding.Broken, "gives the issuer as")
	site.with("AUTH_PUBLIC_URL=https://"+s.Config.Addr).examine().has("tls", finding.Broken, "plain HTTP")
	stopped(t, dbtest.SQLite(t)).with("AUTH_ADDR="+s.Config.Addr).examine().has("public url", finding.Broken, "another installation")

	for status, mention := range map[int]string{200: "not as Portero does", 404: "not as Portero does", 302: "redirects to", 502: "status 502"} {
		other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Location", s.Config.PublicURL+"/.well-known/jwks.json")
			w.WriteHeader(status)
		}))
		site.with("AUTH_PUBLIC_URL="+other.URL).examine().broken(1).has("public url", finding.Broken, mention)
		other.Close()
	}
}

// behindProxy runs a service behind a proxy that provides HTTPS, and a doctor who trusts its certificate.
func behindProxy(t *testing.T, settings ...string) (site, *x509.Certificate) {
	front := httptest.NewUnstartedServer(nil)
	front.Config.ErrorLog = log.New(io.Discard, "", 0)
	site, s := running(t, dbtest.SQLite(t), append(settings, "AUTH_PUBLIC_URL=https://"+front.Listener.Addr().String())...)
	front.Config.Handler = &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(&url.URL{Scheme: "http", Host: s.Config.Addr})
		r.SetXForwarded()
	}}
	front.StartTLS()
	t.Cleanup(front.Close)
	site.options.Roots = x509.NewCertPool()
	site.options.Roots.AddCert(front.Certificate())
	return site, front.Certificate()
}

func TestAProxyAndItsCertificate(t *testing.T) {
	t.Parallel()
	site, certificate := behindProxy(t, "AUTH_ENV=production", "AUTH_BCRYPT_COST=12", "AUTH_TRUSTED_PROXIES=127.0.0.1")
	site.examine().broken(0).has("public url", finding.OK, "").has("tls", finding.OK, "lasts until")
	site.ahead(time.Until(certificate.NotAfter)-time.Hour).examine().has("tls", finding.Advice, "expires at")
	site.options.Roots = x509.NewCertPool()
	site.examine().broken(1).has("tls", finding.Broken, "unknown authority")

	site, _ = behindProxy(t, "AUTH_ENV=production", "AUTH_BCRYPT_COST=12", "AUTH_TRUSTED_PROXIES=192.0.2.1")
	site.examine().broken(1).has("proxy", finding.Broken, "AUTH_TRUSTED_PROXIES")
	site, _ = behindProxy(t)
	site.examine().broken(0).has("proxy", finding.Advice, "does not see")
}

func TestLoginsShowWhetherAddressesAreForwarded(t *testing.T) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		site, s := running(t, cfg, "AUTH_TRUSTED_PROXIES=127.0.0.1")
		email := func(i int) string { return fmt.Sprintf("ana%d@example.com", i) }
		for i := range 6 {
			s.Create("", person.New{Profile: person.Profile{Email: email(i), Name: "Ana", Surname: "Ruiz"}})
			s.With("X-Forwarded-For", fmt.Sprintf("192.0.2.%d", i+1)).NewSession(email(i))
		}
		site.examine().has("proxy", finding.OK, "no unexpected address")
		for i := range 6 {
			s.NewSession(email(i))
		}
		site.examine().has("proxy", finding.Advice, "have it send X-Forwarded-For")
		site.with("AUTH_TRUSTED_PROXIES=").examine().has("proxy", finding.Advice, "6 of the last 6 people to log in came from 127.0.0.1")
		site.with("AUTH_RATE_LIMIT_EXEMPT=127.0.0.1").examine().has("proxy", finding.OK, "no unexpected address")
	})
}
