package sso_test

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/oauth2-proxy/mockoidc"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

func TestSingleSignOnInABrowser(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, dbtest.SQLite(t))
	p := addProvider(s, apptest.Operator, sso.NewProvider{Name: "Acme <ID>", CreateCustomers: true})
	s.Customer(ana)
	browser := browsertest.Start(t, s.URL)
	browser.WithoutJavaScript()
	signIn := func(who mockoidc.User) *browsertest.Browser {
		p.QueueUser(who)
		return browser.Visit("/login").Shows("Continuar con Acme <ID>").Follow(`a[href*="/sso/"]`)
	}
	signOut := func() { browser.Follow(`form[action="/logout"] button`) }

	signIn(user("s-1", "new@example.com")).At("/account").Shows("new@example.com")
	browser.Follow("#sso button").Shows("Es su única forma de entrar")
	signOut()

	// The tenant does not trust the provider's emails, so the owner has to link it.
	who := user("s-2", ana)
	signIn(who).Shows("Ya hay una cuenta con ese email").Look("sso-refused").Follow("#back").SignIn(ana, apptest.Password)
	browser.At("/account").Follow("#sso a").Look("sso-link").Fill("#password", "Wrong-2468").Enter().Shows("Credenciales inválidas")
	p.QueueUser(who)
	browser.Fill("#password", apptest.Password).Enter()
	browsertest.Run(browser, "come back from the provider", chromedp.WaitVisible(chromedp.CSS("#sso button")))
	browser.At("/account").Shows("quedó vinculado").Look("sso-account")
	signOut()
	signIn(who).At("/account").Shows(ana).Follow("#sso button").Shows("ya no está vinculado", "Sin vincular")
	signOut()

	apptest.Must(t, p.Server.Close())
	browser.Language("en")
	browser.Visit("/login").Follow(`a[href*="/sso/"]`).Shows(p.Name+" is not answering", "Nothing was changed")
	apptest.Equal(t, "status", browser.Status, 503)
}
