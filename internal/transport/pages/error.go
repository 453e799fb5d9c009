package pages

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

var errorView = NewView[struct{}](files, "templates/error.html")

// NotFound is the error for an address that names nothing.
func NotFound() error {
	return fault.Say(fault.NotFound, i18n.T("Esta página no existe", "This page does not exist"))
}

func (p *Page) showError(err error) {
	if p.Gin.Writer.Written() {
		p.info.Err = err
		return
	}
	code := fault.CodeOf(err)
	p.outage = code == fault.Internal || code == fault.Unavailable
	p.fallBackOnTenant()
	if failure := errorView.Refuse(p, err, struct{}{}); failure != nil {
		request.FailAsJSON(p.Gin, errors.Join(failure, err))
	}
}

// catchStrays keeps JSON from people. It covers the routes that are added after it, and unknown ones.
func (s *Site) catchStrays() {
	// It goes first, for what the server's own middleware refuses.
	s.engine.Handlers = slices.Insert(s.engine.Handlers, 0, func(c *gin.Context) {
		if wantsPage(c.Request) {
			request.FailWith(c, func(err error) { s.page(c).showError(err) })
		}
	})
	s.engine.NoRoute(func(c *gin.Context) {
		address := *c.Request.URL
		address.Path, address.RawPath = strings.TrimRight(address.Path, "/"), ""
		reads := c.Request.Method == http.MethodGet || c.Request.Method == http.MethodHead
		above, isForm := s.pageOfForm(address.Path)
		switch to := SafeNext(address.RequestURI()); {
		case wantsPage(c.Request) && s.page(c).switchLanguage():
		case reads && to != "" && address.Path != c.Request.URL.Path && (s.paths.match(address.Path) || wantsPage(c.Request)):
			_ = s.page(c).Redirect(to) // which never fails
		case reads && isForm && wantsPage(c.Request):
			_ = s.page(c).Redirect(cmp.Or(SafeNext((&url.URL{Path: above}).String()), "/"))
		case wantsPage(c.Request):
			request.Fail(c, NotFound())
		default:
			request.Fail(c, fault.New(fault.NotFound))
		}
	})
}

// wantsPage is true of a browser's navigation. Some HTTP libraries list text/html too, but never XHTML.
func wantsPage(r *http.Request) bool {
	accept := r.Header.Get("Accept")
	return r.Header.Get("Sec-Fetch-Mode") == "navigate" || accept == "text/html" || strings.Contains(accept, "application/xhtml+xml")
}
