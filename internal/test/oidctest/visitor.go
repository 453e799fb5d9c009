package oidctest

import (
	"html"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"

	"github.com/portero-auth/portero/internal/test/apptest"
)

// Visitor is a browser with no scripts. It follows the service's redirects, and stops at one that leaves it.
type Visitor struct {
	// URL is where it is, and Page what the service last answered.
	URL  *url.URL
	Page apptest.Response

	client  apptest.Client
	portero *apptest.Client
	issuer  string
}

// NewVisitor has no cookies.
func NewVisitor(s *apptest.Service) *Visitor { return VisitorOf(&s.Client, s.Config.PublicURL) }

// VisitorOf is NewVisitor for a service in another process.
func VisitorOf(portero *apptest.Client, issuer string) *Visitor {
	v := &Visitor{client: apptest.NewClient(portero.T, ""), portero: portero, issuer: issuer}
	v.client.HTTP.Jar, _ = cookiejar.New(nil)
	v.move(portero.URL)
	return v
}

// SignedIn is a new visitor who has signed in with apptest.Password.
func SignedIn(s *apptest.Service, email string) *Visitor {
	s.T.Helper()
	return NewVisitor(s).Open("/login").SignIn(email).At("/account")
}

// Open goes to an address.
func (v *Visitor) Open(address string) *Visitor {
	v.portero.T.Helper()
	if v.move(address); !strings.HasPrefix(v.URL.String(), v.portero.URL+"/") {
		return v
	}
	return v.arrive(v.client.Get(v.URL.String()))
}

func (v *Visitor) move(address string) {
	base, err := url.Parse(v.portero.URL)
	apptest.Must(v.portero.T, err)
	v.URL, err = base.Parse(address)
	apptest.Must(v.portero.T, err)
}

func (v *Visitor) arrive(answer apptest.Response) *Visitor {
	v.portero.T.Helper()
	if v.Page = answer; answer.Status == http.StatusSeeOther {
		return v.Open(answer.Header.Get("Location"))
	}
	return v
}

var (
	formPattern   = regexp.MustCompile(`(?s)<form [^>]*?action="([^"]*)".*?</form>`)
	hiddenPattern = regexp.MustCompile(`type="hidden" name="([^"]*)" value="([^"]*)"`)
)

// Submit posts the page's first form whose action holds a text, with its hidden fields and these.
func (v *Visitor) Submit(action string, pairs ...string) *Visitor {
	v.portero.T.Helper()
	for _, form := range formPattern.FindAllStringSubmatch(string(v.Page.Body), -1) {
		if !strings.Contains(form[1], action) {
			continue
		}
		values := withHidden(Values(pairs...), form[0])
		v.move(html.UnescapeString(form[1]))
		return v.arrive(Post(v.client, v.URL.String(), values.Encode()))
	}
	v.portero.T.Fatalf("%s has no form for %s: %s", v.URL, action, v.Page.Body)
	return v
}

// Hidden is the hidden fields of the page.
func (v *Visitor) Hidden() url.Values { return withHidden(url.Values{}, string(v.Page.Body)) }

func withHidden(values url.Values, markup string) url.Values {
	for _, field := range hiddenPattern.FindAllStringSubmatch(markup, -1) {
		values.Set(field[1], html.UnescapeString(field[2]))
	}
	return values
}

// SignIn sends the sign-in form, which must be on the screen.
func (v *Visitor) SignIn(email string) *Visitor {
	v.portero.T.Helper()
	return v.At("/login").Submit("/login", "email", email, "password", apptest.Password)
}

// Decide answers the page that asks for consent with "allow" or "deny".
func (v *Visitor) Decide(decision string) *Visitor {
	v.portero.T.Helper()
	return v.Submit("/oauth/continue", "decision", decision)
}

// At fails the test unless the visitor is at a path.
func (v *Visitor) At(path string) *Visitor {
	v.portero.T.Helper()
	if v.URL.Path != path {
		v.portero.T.Fatalf("at %s, want %s: %d %s", v.URL, path, v.Page.Status, v.Page.Body)
	}
	return v
}

// Shows fails the test unless the page holds these texts.
func (v *Visitor) Shows(texts ...string) *Visitor {
	v.portero.T.Helper()
	for _, text := range texts {
		if !strings.Contains(html.UnescapeString(string(v.Page.Body)), text) {
			v.portero.T.Fatalf("%s does not show %q: %s", v.URL, text, v.Page.Body)
		}
	}
	return v
}

// Answer is a parameter that the app was sent. It fails the test unless the visitor has been sent to an app, by this issuer.
func (v *Visitor) Answer(name string) string {
	v.portero.T.Helper()
	if v.URL.Query().Get("iss") != v.issuer {
		v.portero.T.Fatalf("no answer has reached the app: at %s, %d %s", v.URL, v.Page.Status, v.Page.Body)
	}
	return v.URL.Query().Get(name)
}

// Code is the code that the app was sent.
func (v *Visitor) Code() string {
	v.portero.T.Helper()
	if v.Answer("code") == "" {
		v.portero.T.Fatalf("the app was sent no code: %s", v.URL)
	}
	return v.Answer("code")
}

// Refused fails the test unless the app was sent this error, and no code.
func (v *Visitor) Refused(code string) *Visitor {
	v.portero.T.Helper()
	apptest.Equal(v.portero.T, "the error in "+v.URL.String(), v.Answer("error")+v.Answer("code"), code)
	return v
}
