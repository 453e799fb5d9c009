// Package pages is Portero's own pages, rendered on the server and usable without JavaScript.
//
// It is also what other pages are built on. A Site routes a request to a Handler with
// the security headers set and the form checked against forgery. The Handler calls a
// use case and shows a View, redirects, or returns an error for the error page.
package pages

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase"
)

// Site is a set of pages. Its slots are filled before it serves.
type Site struct {
	*usecase.Set
	Config *config.Config
	Clock  clock.Clock

	// LoginButtons lists other ways to sign in, for /login. Each must lead back to next.
	LoginButtons func(p *Page, next string) ([]Link, error)
	// AccountSections each add a panel to /account, made with View.Section.
	AccountSections []func(p *Page) (Section, error)
	// AccountLinks lists other places that the person may go, for the top of /account.
	AccountLinks func(p *Page) ([]Link, error)

	engine  *gin.Engine
	box     *secret.Box
	origins request.Origins
	assets  map[string]string // from a file's name to its address
	paths   patterns          // of the pages that can be opened
	forms   patterns          // to which forms are posted
}

// Link is a labelled address.
type Link struct{ Label, URL string }

// Handler answers a request for a page. Its error is shown on the error page.
type Handler func(p *Page) error

// NewSite returns a site that serves the shared stylesheet and no page yet.
func NewSite(engine *gin.Engine, cfg *config.Config, services *usecase.Set, box *secret.Box, clk clock.Clock) (*Site, error) {
	origins, err := request.TrustOrigins(cfg.PublicURL)
	if err != nil {
		return nil, err
	}
	site := &Site{Set: services, Config: cfg, Clock: clk, engine: engine, box: box, origins: origins, assets: map[string]string{}}
	site.catchStrays()
	site.serveBrands()
	return site, site.AddAssets(files)
}

// Public adds a page for anyone, at a pattern such as "GET /login" or "POST /things/:id".
// Its actor is anonymous even in a browser that is signed in: registering or resetting
// a password there is not that person's act.
func (s *Site) Public(pattern string, handler Handler) { s.guarded(pattern, false, handler) }

func (s *Site) guarded(pattern string, private bool, handler Handler) {
	s.Unguarded(pattern, func(p *Page) error {
		if p.switchLanguage() {
			return nil
		}
		if err := cmp.Or(p.followVisit(p.Next()), p.readForm()); err != nil {
			return err
		}
		if !private {
			p.fallBackOnTenant()
		}
		return handler(p)
	})
}

// Private adds a page for someone who is signed in, and sends anyone else to /login and back.
func (s *Site) Private(pattern string, handler Handler) {
	s.guarded(pattern, true, func(p *Page) error {
		err := p.RequireSession()
		if err == nil || errors.Is(err, ErrSignedOut) {
			p.fallBackOnTenant()
		}
		if errors.Is(err, ErrSignedOut) {
			return p.toLogin()
		}
		if err != nil {
			return err
		}
		if shownTo := p.Form(shownToField); shownTo != "" && shownTo != p.Identity.Account.String() {
			p.warnOfOtherAccount()
			return p.Redirect("/account")
		}
		return handler(p)
	})
}

// Unguarded adds a page to which any site may post. It must change nothing.
func (s *Site) Unguarded(pattern string, handler Handler) {
	method, path, _ := strings.Cut(pattern, " ")
	methods := []string{method}
	if method == http.MethodGet {
		methods, s.paths = append(methods, http.MethodHead), append(s.paths, path)
	} else {
		s.forms = append(s.forms, path)
	}
	s.engine.Match(methods, path, func(c *gin.Context) {
		p := s.page(c)
		if err := handler(p); err != nil {
			p.showError(err)
		}
	})
}

func (s *Site) page(c *gin.Context) *Page {
	// Only the origin is ever sent, so the token in a link's address stays here.
	// With no-referrer, browsers would also hide the Origin of the pages' own forms.
	c.Header("Referrer-Policy", "strict-origin")
	p := &Page{Site: s, Gin: c, info: request.From(c.Request.Context())}
	// A browser is given its name to keep only when it signs in.
	if p.info.Actor.OnPage, p.info.Actor.Device = true, p.Cookie(deviceCookie); !token.WellFormed(p.info.Actor.Device) {
		p.info.Actor.Device = uuid.NewString()
	}
	p.chosenLanguage = supported(p.Cookie(languageCookie))
	p.info.Actor.Lang = cmp.Or(p.chosenLanguage, p.info.Actor.Lang)
	if held := p.refreshToken(); held != "" {
		p.info.Actor.Browser = token.Hash(held)
	}
	return p
}
