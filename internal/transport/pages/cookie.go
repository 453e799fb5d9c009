package pages

import (
	"cmp"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

const (
	sessionCookie = "portero_session"
	tenantCookie  = "portero_tenant"
	stepCookie    = "portero_step"
	csrfCookie    = "portero_csrf"
	noticeCookie  = "portero_notice"
	deviceCookie  = "portero_device"

	csrfField = "csrf_token"
	// shownToField names the account that a private form was made for, since another tab may have changed it.
	shownToField = "shown_to"
)

// cookieName adds the prefix with which browsers keep a sibling host from setting the cookie.
// They allow it only on a cookie for the whole host, which a site below a path shares with other programs.
func (p *Page) cookieName(name string) string {
	switch {
	case !p.info.Secure:
		return name
	case p.info.BasePath != "":
		return "__Secure-" + name
	}
	return "__Host-" + name
}

// Cookie is the value that SetCookie stored, or empty.
func (p *Page) Cookie(name string) string {
	cookie, err := p.Gin.Request.Cookie(p.cookieName(name))
	if err != nil {
		return ""
	}
	return cookie.Value
}

// SetCookie stores a value out of scripts' reach. With no lifetime it lasts until the browser closes.
func (p *Page) SetCookie(name, value string, lifetime time.Duration) {
	http.SetCookie(p.Gin.Writer, &http.Cookie{ //nolint:gosec // plain HTTP is for development, where a Secure cookie would be dropped
		Name: p.cookieName(name), Value: value, MaxAge: int(lifetime.Seconds()), Path: cmp.Or(p.info.BasePath, "/"),
		HttpOnly: true, Secure: p.info.Secure, SameSite: http.SameSiteLaxMode,
	})
}

// ClearCookie removes a cookie, if the browser has it.
func (p *Page) ClearCookie(name string) {
	if p.Cookie(name) != "" {
		p.SetCookie(name, "", -time.Second)
	}
}

// csrfToken is the value that this browser's forms must bring back.
func (p *Page) csrfToken() string {
	if p.csrf == "" {
		if p.csrf = p.Cookie(csrfCookie); !token.WellFormed(p.csrf) {
			p.csrf, _ = token.NewOpaque()
			p.SetCookie(csrfCookie, p.csrf, 0)
		}
	}
	return p.csrf
}

// readForm parses a posted form and refuses a forged one. The browser's own word on the
// origin stops other sites; the token stops them in browsers that give no such word.
func (p *Page) readForm() error {
	r := p.Gin.Request
	if r.Method == http.MethodGet || r.Method == http.MethodHead {
		return nil
	}
	if err := p.Site.origins.Check(r); err != nil {
		return err
	}
	if err := parseForm(r); err != nil {
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			return fault.New(fault.PayloadTooLarge)
		}
		return fault.Say(fault.ValidationFailed, i18n.T("No se pudo leer el formulario", "The form could not be read"))
	}
	expected := p.Cookie(csrfCookie)
	// Tabs that open at once each set a cookie and only the last one stays, so the browser's word comes first.
	if r.Header.Get("Sec-Fetch-Site") == "same-origin" {
		expected = p.Form(csrfField)
	}
	if !token.WellFormed(expected) || subtle.ConstantTimeCompare([]byte(expected), []byte(p.Form(csrfField))) != 1 {
		return fault.Say(fault.Forbidden, i18n.T(
			"El formulario caducó. Vuelva atrás, recargue la página e inténtelo de nuevo",
			"The form has expired. Go back, reload the page and try again"))
	}
	return nil
}

// parseForm keeps a form's files in memory, which the limit on a body bounds.
func parseForm(r *http.Request) error {
	if strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/form-data") {
		return r.ParseMultipartForm(request.BodyLimit(request.UploadPath)) //nolint:gosec // the server has limited the body
	}
	return r.ParseForm()
}

// seal hides a text that the browser is to bring back, and keeps it from being changed.
func (s *Site) seal(purpose, plain string) string {
	return base64.RawURLEncoding.EncodeToString(s.box.Seal(purpose, []byte(plain)))
}

// unseal returns what seal was given for the same purpose, or nothing.
func (s *Site) unseal(purpose, encoded string) string {
	sealed, err := base64.RawURLEncoding.DecodeString(encoded)
	if err != nil {
		return ""
	}
	plain, _ := s.box.Open(purpose, sealed)
	return string(plain)
}
