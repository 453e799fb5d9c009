package pages_test

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/oidc"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// named is the service's address under a host name, which browsers demand of passkeys.
func named(s *apptest.Service, host string) string {
	return strings.Replace(s.URL, "127.0.0.1", host, 1)
}

const (
	passkeyButton = "#passkey button"
	signOut       = ".topbar button"
)

func TestAPasskeyIsOfferedOnceAndThenSignsInFromTheField(t *testing.T) {
	s, b := browse(t)
	s.Customer(ana)
	s.Employee("", luis)
	home := named(s, "localhost")
	b.AddAuthenticator(true)
	signIn := func(email string) *browsertest.Browser {
		return b.AwaitVisible("#login:has([name=keeps_passkeys][value=true])").SignIn(email, apptest.Password)
	}

	b.Visit(home + "/login").Look("login-passkey")
	signIn(luis).At("/account").Follow(signOut)
	b.Visit(home + "/account/activity")
	signIn(ana).At("/account/passkeys/new").Look("passkey-offer").Follow("#later").At("/account/activity").Follow(signOut)
	signIn(ana).At("/account").Follow("#passkeys header a").Look("passkey-new")
	b.Fill("#nombre", "Mi <teléfono>").Follow(passkeyButton).At("/account").Shows("Mi <teléfono>", "Sincronizada").Look("account-passkeys")
	b.Follow("#passkeys header a").Click(passkeyButton).AwaitVisible("[data-trouble=InvalidStateError]")

	s.Time.Advance(session.FreshFor)
	b.Visit(home + "/account").Click("#passkeys li a").AwaitVisible("form[action$='/remove'] .wide").Look("passkey") // by way of /login, where the field offers it
	b.Fill("#nombre", "El viejo").Enter().At("/account").Shows("El viejo")
	b.WithoutAutofill().Follow("#passkeys li button").Shows("Llave de acceso quitada").Follow(signOut)
	b.Follow(passkeyButton).Shows("o se quitó").Reload().At("/login")
}

func TestAPasskeyWorksAcrossTenantsAndOnlyThere(t *testing.T) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	apptest.Must(t, err)
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	at := func(host string) string { return "http://" + host + ":" + port }
	s, b := browse(t, "AUTH_PUBLIC_URL="+at("id.localhost"))
	service, err := url.Parse(s.URL)
	apptest.Must(t, err)
	front := &http.Server{Handler: httputil.NewSingleHostReverseProxy(service)}
	go func() { _ = front.Serve(listener) }()
	t.Cleanup(func() { _ = front.Close() })
	s.Tenant("acme", nil)
	s.Employee("acme", luis)
	device := b.WithoutAutofill().AddAuthenticator(false)

	b.Visit(at("id.localhost")+"/account/passkeys/new").SignIn(luis, apptest.Password).Follow(passkeyButton).Shows("Llave de acceso agregada")
	b.Visit(at("blog.id.localhost") + "/login").Follow(passkeyButton).Shows("no funcionan en esta dirección")

	b.Visit(at("acme.id.localhost") + "/login")
	browsertest.Eval[bool](b, `(f => (f.submit = () => { sessionStorage.sent = f.credential.value; HTMLFormElement.prototype.submit.call(f) }, true))(passkey)`)
	b.Follow(passkeyButton).At("/account").Follow(signOut)
	browsertest.Eval[bool](b, `(passkey.credential.value = sessionStorage.sent, setTimeout(() => passkey.submit()), true)`)
	b.AwaitVisible("[role=alert]").Shows("caducó o ya se usó")

	device.Rewind()
	b.Follow(passkeyButton).Shows("parece una copia")
}

func TestAPasskeyIsTheSecondStepInsideAnAppsSignIn(t *testing.T) {
	s, b := browse(t)
	s.Customer(ana)
	shop := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html><h1 id=shop>Shop") }))
	t.Cleanup(shop.Close)
	app := oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{RedirectURIs: &[]string{shop.URL + "/back"}}})
	request := func(pairs ...string) string {
		return strings.Replace(app.Request(pairs...), "127.0.0.1", "localhost", 1)
	}
	methods := func() string {
		return oidctest.Claim(app.Keep(app.Redeem(b.AwaitVisible("#shop").URL().Query().Get("code"))).Identity, "amr")
	}
	b.WithoutAutofill().AddAuthenticator(true)

	b.Visit(request()).AwaitVisible("#login:has([name=keeps_passkeys][value=true])").SignIn(ana, apptest.Password).Click(passkeyButton)
	apptest.Equal(t, "after taking the offer", methods(), `["pwd"]`)

	s.Time.Advance(session.FreshFor)
	b.Visit(request("acr_values", oidc.MultiFactor)).At("/login/mfa").Look("passkey-second-step").Click(passkeyButton)
	apptest.Equal(t, "after a step up", methods(), `["pwd","swk","mfa"]`)

	b.Visit(request("prompt", "login")).Click(passkeyButton)
	apptest.Equal(t, "with the passkey alone", methods(), `["swk","mfa"]`)
}

func TestWherePasskeysCannotWorkThePageSaysWhy(t *testing.T) {
	s, b := browse(t)
	s.Customer(ana)
	b.Visit("/login").Click(passkeyButton).Shows("solo funcionan en localhost").Look("passkey-elsewhere")
	b.SignIn(ana, apptest.Password).Follow("#passkeys header a").Shows("solo funcionan en localhost")
	b.Follow("[data-trouble=place] a").SignIn(ana, apptest.Password).At("/account/passkeys/new").AwaitVisible(passkeyButton)
}
