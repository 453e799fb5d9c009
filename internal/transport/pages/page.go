package pages

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"unicode"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/oidc"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Page is one request for a page.
type Page struct {
	Site *Site
	Gin  *gin.Context
	// Identity is who is signed in, once RequireSession has passed, as it has on a private page.
	Identity session.Identity

	info     *request.Info
	csrf     string
	reloadAt string
	visit    oidc.Visit
	found    *foundBrand
	// chosenLanguage is what the person picked with the switch. It beats an app's wish, the browser's and the tenant's.
	chosenLanguage i18n.Lang
	// outage keeps the error page from waiting for the database again.
	outage bool
}

// Context is the request's. Mail that it causes is in the language that the person has chosen.
func (p *Page) Context() context.Context {
	return notice.WithReader(p.Gin.Request.Context(), notice.Reader{Lang: p.chosenLanguage, Account: p.Actor().Account})
}

// Actor is who to name to a use case.
func (p *Page) Actor() actor.Actor { return p.info.Actor }

// T picks the reader's language.
func (p *Page) T(spanish, english string) string {
	return translator(p.info.Actor.Lang)(spanish, english)
}

// Form is a field of the posted form.
func (p *Page) Form(name string) string { return p.Gin.Request.PostForm.Get(name) }

// Query is a parameter of the address.
func (p *Page) Query(name string) string { return p.Gin.Request.URL.Query().Get(name) }

// Redirect sends the browser to another address, with a GET. One such as "/login" is this site's.
func (p *Page) Redirect(to string) error {
	p.Gin.Header("Location", p.info.Address(to))
	p.Gin.Status(http.StatusSeeOther)
	return nil
}

const maxNext = 2000

// SafeNext returns next if it is a path on this site, and otherwise nothing. Browsers read
// a backslash as a slash and skip tabs and line breaks, so those could hide another host.
func SafeNext(next string) string {
	disguise := func(r rune) bool { return r == '\\' || r == ' ' || unicode.IsControl(r) }
	if len(next) > maxNext || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.ContainsFunc(next, disguise) {
		return ""
	}
	if _, err := url.Parse(next); err != nil {
		return ""
	}
	return next
}

// Next is where the person was going before they had to sign in, or empty.
func (p *Page) Next() string { return SafeNext(p.Query("next")) }

func (p *Page) withNext(path, next string) string {
	return Detour(path, next, p.tenantCode(), "")
}

// securityPolicy allows this site's own files and nothing inline.
const securityPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; frame-ancestors 'none'"
