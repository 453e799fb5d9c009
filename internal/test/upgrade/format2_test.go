package upgrade

import (
	"bytes"
	"crypto/md5" //nolint:gosec // an old system's hash
	"fmt"
	"html"
	"image"
	"image/png"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// These people are imported, with a hash that is stored sealed. The last never signs in, and so keeps it.
const (
	inApps      = "in-apps@example.com"
	putOut      = "put-out@example.com"
	withPasskey = "passkey@example.com"
	moving      = "moving@example.com"
	moved       = "moved@example.com"
	withCode    = "mailed-code@example.com"
	oldHash     = "old-hash@example.com"

	supportContact = "help@shop.example.com"
	brandColor     = "#0A7F3C"
)

// heldSinceFormat2 belongs to what the first release did not have.
type heldSinceFormat2 struct {
	// Own is confidential, and ThirdParty is public and has been given consent.
	Own, ThirdParty         heldApp
	MachineToken            string
	PutOutSession           string
	Passkey                 passkeytest.Saved
	ConfirmLink, RevertLink string
	EmailToken, EmailCode   string
}

type heldApp struct{ ID, Secret, Access, Refresh string }

func (h heldApp) at(portero *apptest.Client) oidctest.App {
	var app apps.App
	app.ClientID, app.Secret, app.Public, app.RedirectURIs = uuid.MustParse(h.ID), h.Secret, h.Secret == "", []string{oidctest.Callback}
	return oidctest.Registered(portero, app)
}

func signIn(portero *apptest.Client, email string) *oidctest.Visitor {
	return oidctest.VisitorOf(portero, publicURL).Open("/login").SignIn(email).At("/account")
}

func (r *recorder) sinceFormat2(d dialect) {
	list := "email,nombre,apellido,password_hash\n"
	for _, email := range []string{inApps, putOut, withPasskey, moving, moved, withCode, oldHash} {
		list += fmt.Sprintf("%s,Ana,Paz,md5$salt$%x\n", email, md5.Sum([]byte("salt"+apptest.Password))) //nolint:gosec // an old system's hash
	}
	imported := r.site.Run(list, "authctl", "accounts", "import", "-", "--verified", "--yes")
	apptest.Equal(r.t, "import: "+imported.Stderr, imported.Exit, 0)
	r.brand()
	r.apps(d)

	key := passkeytest.NewAt(&r.authd.Client, publicURL).AddTo(r.authd.NewSession(withPasskey).Client)
	key.Login().OK()
	r.Format2.Passkey = key.Save()

	r.Format2.ConfirmLink = r.askToMove(moving)
	r.authd.Post("/auth/confirm-email", apptest.JSON{"token": r.askToMove(moved)}).OK()
	r.Format2.RevertLink = r.site.Mail.Wait(r.t, moved, mail.RevertEmail).Token()

	r.Format2.EmailToken = r.authd.Post("/auth/login/email", apptest.JSON{"email": withCode}).OK().Field("email_token")
	r.Format2.EmailCode = regexp.MustCompile(`\d{6}`).FindString(r.site.Mail.Wait(r.t, withCode, mail.SignInCode).Subject)
}

func (r *recorder) brand() {
	var logo bytes.Buffer
	apptest.Must(r.t, png.Encode(&logo, image.NewGray(image.Rect(0, 0, 96, 64))))
	path := filepath.Join(r.t.TempDir(), "logo.png")
	apptest.Must(r.t, os.WriteFile(path, logo.Bytes(), 0o600))
	r.site.Ctl("tenants", "update", "principal", "--logo", path, "--color", brandColor, "--support-contact", supportContact, "--email-login")
}

func (r *recorder) apps(d dialect) {
	add := func(args ...string) (heldApp, oidctest.App) {
		added := r.site.Ctl(append([]string{"apps", "add", "--json", "--redirect-uri", oidctest.Callback}, args...)...)
		kept := heldApp{ID: added.Field("client_id"), Secret: added.Field("client_secret")}
		return kept, kept.at(&r.authd.Client)
	}
	keep := func(app heldApp, tokens oidctest.Tokens) heldApp {
		app.Access, app.Refresh = tokens.Access, tokens.Refresh
		return app
	}
	browser := signIn(&r.authd.Client, inApps)

	kept, own := add("shop", "--grant", "authorization_code,refresh_token,client_credentials", "--role", "SOPORTE",
		"--backchannel-logout-uri", "http://"+d.app+"/logout")
	r.Format2.Own = keep(kept, own.Enter(browser, "scope", "openid email"))
	r.Format2.MachineToken = own.Call("token", "grant_type", "client_credentials").OK().Field("access_token")
	r.Format2.PutOutSession = oidctest.Claim(own.Enter(signIn(&r.authd.Client, putOut)).Access, "sid")

	kept, other := add("partner", "--public", "--third-party")
	code := browser.Open(other.Request("scope", "openid email offline_access")).Decide("allow").Code()
	r.Format2.ThirdParty = keep(kept, other.Keep(other.Redeem(code)))
}

// askToMove returns the link that would make someone's email "new." and the same.
func (r *recorder) askToMove(email string) string {
	r.authd.NewSession(email).Post("/auth/me/email", apptest.JSON{"email": "new." + email, "password": apptest.Password}).OK()
	return r.site.Mail.Wait(r.t, "new."+email, mail.ConfirmEmail).Token()
}

// listenAsApp collects the sessions that an app is told have ended.
func (d dialect) listenAsApp(t *testing.T) *apptest.Buffer {
	told := &apptest.Buffer{}
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = fmt.Fprintln(told, oidctest.Claim(r.PostFormValue("logout_token"), "sid"))
	}))
	apptest.Must(t, server.Listener.Close())
	server.Listener = listenAt(t, d.app)
	server.Start()
	t.Cleanup(server.Close)
	return told
}

func (was heldSinceFormat2) honour(t *testing.T, s *apptest.Service, toldApp *apptest.Buffer) {
	for _, app := range []heldApp{was.Own, was.ThirdParty} {
		s.As(app.Access).Get("/oauth/userinfo").OK().Has("email", inApps)
		app.at(&s.Client).Refresh(app.Refresh).OK()
	}
	was.ThirdParty.at(&s.Client).Enter(signIn(&s.Client, inApps), "scope", "openid email") // with no page for consent
	s.As(was.MachineToken).Get("/auth/me/permissions").OK().Has("roles", `["SOPORTE"]`)
	apptest.Eventually(t, "the app to hear of a logout", func() bool { return toldApp.Lines(was.PutOutSession) != "" })

	s.As(was.Passkey.At(&s.Client).Login().OK().Field("access_token")).Get("/auth/me").OK().Has("email", withPasskey)
	s.Post("/auth/login/email/confirm", apptest.JSON{"email_token": was.EmailToken, "code": was.EmailCode}).OK()
	s.Post("/auth/confirm-email", apptest.JSON{"token": was.ConfirmLink}).OK()
	s.Login("new."+moving, apptest.Password).OK()
	s.Post("/auth/revert-email", apptest.JSON{"token": was.RevertLink}).OK()
	apptest.Equal(t, "the email after its change is undone", s.Row(moved).Email, moved)

	apptest.Equal(t, "the imported hash is sealed", strings.HasPrefix(s.Row(oldHash).PasswordHash, "$sealed$"), true)
	s.Login(oldHash, apptest.Password).OK()

	page := oidctest.NewVisitor(s).Open("/login").Shows(supportContact, `class="logo"`).Page
	logo := regexp.MustCompile(`class="logo" src="([^"]+)"`).FindSubmatch(page.Body)[1]
	shown, err := png.DecodeConfig(bytes.NewReader(s.Get(html.UnescapeString(string(logo))).OK().Body))
	apptest.Must(t, err)
	apptest.Equal(t, "the logo's width", shown.Width, 96)
	apptest.Equal(t, "the colour is kept", strings.Contains(s.Dump(), brandColor), true)
}
