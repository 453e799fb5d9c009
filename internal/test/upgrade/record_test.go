package upgrade

import (
	"encoding/base32"
	"flag"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/mfatest"
)

var (
	recordInto = flag.String("record", "", "write a release's fixtures to this new folder")
	release    = flag.String("release", "", "the folder of that release's source, with its programs in bin/")
)

func TestMain(m *testing.M) {
	if flag.Parse(); *release != "" {
		e2e.Use(filepath.Join(*release, "bin"))
		os.Exit(m.Run())
	}
	os.Exit(e2e.Main(m))
}

// Without -record it records today's programs and throws that away, so that it works on the day of a release.
func TestRecord(t *testing.T) {
	t.Parallel()
	folder := *recordInto
	if folder == "" {
		folder = t.TempDir()
	} else {
		apptest.Must(t, os.Mkdir(folder, 0o755))
		saveSurface(t, folder, *release)
	}
	for _, d := range dialects {
		t.Run(d.name, func(t *testing.T) {
			t.Parallel()
			if d.name == "postgres" {
				dbtest.Tool(t, "pg_dump")
			}
			t.Run("write", func(t *testing.T) { record(t, d, folder) })
			t.Run("open", func(t *testing.T) {
				for _, table := range honour(t, d, folder) {
					if *recordInto != "" || !strings.HasPrefix(table, "resumen_") { // which only a real recording waits for
						t.Errorf("nothing is recorded in %s", table)
					}
				}
			})
		})
	}
}

// recorder fills an installation through its programs alone.
type recorder struct {
	t     *testing.T
	site  *e2e.Installation
	authd *e2e.Process
	held
}

func record(t *testing.T, d dialect, folder string) {
	subscriber, provider, settings := d.surroundings(t)
	centre, shopData := d.empty(t), d.empty(t)
	r := &recorder{t: t, site: e2e.Install(t, centre, settings...)}
	r.authd = r.site.Serve()

	for _, email := range []string{resetting, awaiting, withFactor, linked, locked, erased} {
		r.customer(email, apptest.Password)
	}
	r.customer(signedIn, earlierPassword)
	r.authd.As(r.authd.Login(signedIn, earlierPassword).OK().Field("access_token")).
		Post("/auth/change-password", apptest.JSON{"current_password": earlierPassword, "new_password": apptest.Password}).OK()
	added := r.site.Run(providerSecret, "authctl", "sso", "add", "staff", "--issuer", provider.Issuer(), "--client-id", providerClientID, "--trust-email")
	apptest.Equal(t, "sso add: "+added.Stderr, added.Exit, 0)
	signInThrough(t, provider, r.authd.Client, linked).OK()
	r.staff()
	r.SyncKey = r.site.Ctl("sync", "issue-key", "--json").Field("key")
	shop := e2e.Install(t, shopData, "AUTH_SYNC_URL="+r.authd.URL, "AUTH_SYNC_KEY="+r.SyncKey)
	shop.Ctl("sync", "run")
	r.site.Ctl("accounts", "erase", erased, "--yes")
	shop.Ctl("sync", "run")
	if *recordInto != "" {
		time.Sleep(5*time.Minute + 5*time.Second) // the log is summarised only once it has settled
		r.site.Ctl("jobs", "run", "summarise-log")
	}

	r.sinceFormat2(d)
	r.sessions()
	r.secondFactor()
	r.links()
	r.TempToken = r.employee(newcomer)
	for range 5 {
		r.authd.Login(locked, "Incorrecta-1").Expect(http.StatusUnauthorized)
	}

	// What follows stays queued: a mail with a link, an event, word of a logout for an app, and a change on each side of sync.
	r.site.Mail.Stop()
	subscriber.Stop()
	r.authd.Post("/auth/forgot-password", apptest.JSON{"email": awaiting}).OK()
	apptest.Equal(t, "authd's exit", r.authd.Terminate(), 0)
	r.site.Ctl("revoke-sessions", putOut)
	r.site.Ctl("create-employee", "--email", "announced@example.com", "--nombre", "Eva", "--apellido", "Paz")
	shop.Ctl("create-employee", "--email", atShop, "--nombre", "Eva", "--apellido", "Paz")

	r.At = time.Now().UTC()
	d.save(t, folder, "centre", centre)
	d.save(t, folder, "shop", shopData)
	d.saveHeld(t, folder, r.held)
}

func (r *recorder) customer(email, password string) {
	r.authd.Post("/auth/register", apptest.JSON{"email": email, "password": password, "nombre": "Ana", "apellido": "Pérez", "dni": "42799662"}).
		Expect(http.StatusCreated)
	r.authd.Post("/auth/verify-email", apptest.JSON{"token": r.site.Mail.Wait(r.t, email, mail.Verify).Token()}).OK()
}

// employee creates one, and returns the temp_token of their first login.
func (r *recorder) employee(email string, flags ...string) string {
	created := r.site.Ctl(append([]string{"create-employee", "--json", "--email", email, "--nombre", "Luis", "--apellido", "Vega"}, flags...)...)
	return r.authd.Login(email, created.Field("temporary_password")).Expect(http.StatusForbidden).Field("temp_token")
}

func (r *recorder) staff() {
	r.site.Ctl("tenants", "create", "--code", "norte", "--subdomain", "norte", "--name", "Norte S.A.", "--policy", "MAX_INTENTOS_LOGIN=3")
	r.site.Ctl("roles", "create", "--code", "CAJERO", "--name", "Cajero", "--tenant", "norte", "--level", "2", "--permission", "VER_CUENTAS,pos:refund")
	r.authd.As(r.employee(cashier, "--tenant", "norte", "--role", "CAJERO")).
		Post("/auth/change-password", apptest.JSON{"new_password": apptest.Password}).OK()
	r.site.Ctl("roles", "grant", cashier, "SOPORTE", "--until", time.Now().AddDate(0, 0, 30).Format(time.DateOnly))
	r.site.Ctl("keys", "rotate")
}

func (r *recorder) sessions() {
	login := func() string { return r.authd.Login(signedIn, apptest.Password).OK().Field("refresh_token") }
	r.Spent = login()
	pair := r.authd.Refresh(r.Spent).OK()
	r.Access, r.Refresh = pair.Field("access_token"), pair.Field("refresh_token")
	r.Retriable = login()
	r.authd.With("Idempotency-Key", lostResponseKey).Refresh(r.Retriable).OK()
	r.FeedCursor = r.authd.As(feedKey).Get("/auth/revocations").OK().Field("cursor")
	r.LoggedOut = login()
	r.authd.Post("/auth/logout", apptest.JSON{"refresh_token": r.LoggedOut}).Expect(http.StatusNoContent)

	browser := newBrowser(r.t)
	csrf := regexp.MustCompile(`name="csrf_token" value="([^"]+)"`).FindSubmatch(browser.Get(r.authd.URL + "/login").OK().Body)
	form := url.Values{"csrf_token": {string(csrf[1])}, "email": {signedIn}, "password": {apptest.Password}}
	answer := browser.With("Content-Type", "application/x-www-form-urlencoded").
		Send(http.MethodPost, r.authd.URL+"/login", strings.NewReader(form.Encode())).Expect(http.StatusSeeOther)
	for _, set := range answer.Header.Values("Set-Cookie") {
		cookie, _, _ := strings.Cut(set, ";")
		r.Cookies += cookie + "; "
	}
}

func (r *recorder) secondFactor() {
	user := r.authd.NewSession(withFactor)
	r.TOTPSecret = user.Post("/auth/mfa/totp", apptest.JSON{"password": apptest.Password}).OK().Field("secret")
	key, err := base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString(r.TOTPSecret)
	apptest.Must(r.t, err)
	r.RecoveryCode = user.Post("/auth/mfa/totp/confirm", apptest.JSON{"code": mfatest.CodeAt(key, time.Now())}).OK().Field("recovery_codes.0")
	r.MFAToken = r.authd.Login(withFactor, apptest.Password).Expect(http.StatusForbidden).Field("mfa_token")
}

func (r *recorder) links() {
	r.authd.Register(unverified).Expect(http.StatusCreated)
	r.VerifyLink = r.site.Mail.Wait(r.t, unverified, mail.Verify).Token()
	r.authd.Post("/auth/forgot-password", apptest.JSON{"email": resetting}).OK()
	r.ResetLink = r.site.Mail.Wait(r.t, resetting, mail.Reset).Token()
}
