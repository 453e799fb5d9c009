package pages

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

// ErrSignedOut means that the browser has no live session.
var ErrSignedOut = fault.New(fault.Unauthenticated)

// stepLifetime outlasts every challenge, whose own expiry is the one that counts.
const stepLifetime = 15 * time.Minute

const deviceLifetime = 365 * 24 * time.Hour

// Session returns who is signed in on this browser, or ErrSignedOut. It leaves the actor anonymous.
func (p *Page) Session() (session.Identity, error) {
	refreshToken := p.refreshToken()
	if refreshToken == "" {
		return session.Identity{}, ErrSignedOut
	}
	identity, err := p.Site.Sessions.Resume(p.Context(), refreshToken)
	if refusal, refused := fault.As(err); refused && refusal.Code != fault.Unavailable {
		return identity, ErrSignedOut
	}
	return identity, err
}

// refreshToken is that of this browser's session. The cookie holds it sealed: pages never rotate it,
// so a stolen cookie that worked at /auth/refresh would not be caught as a reuse.
func (p *Page) refreshToken() string { return p.Site.unseal(sessionCookie, p.Cookie(sessionCookie)) }

// RequireSession makes whoever is signed in the page's Identity and actor, or returns ErrSignedOut.
func (p *Page) RequireSession() (err error) {
	if p.Identity, err = p.Session(); err == nil {
		p.info.SignedIn(p.Identity)
	}
	return err
}

// SetSession keeps a new session in this browser, and ends any that another account had in it.
func (p *Page) SetSession(tokens session.Tokens) {
	if _, err := p.Session(); err == nil {
		// At worst the old session, which nobody holds now, is left to run out.
		_ = p.Site.Sessions.Logout(p.Context(), p.Actor(), p.refreshToken())
	}
	p.ClearCookie(stepCookie)
	p.SetCookie(sessionCookie, p.Site.seal(sessionCookie, tokens.Refresh), tokens.RefreshTTL)
	p.SetCookie(deviceCookie, p.Actor().Device, deviceLifetime)
	if tokens.Claims.Tenant != database.FirstTenant {
		p.SetCookie(tenantCookie, p.Site.seal(tenantCookie+" "+tokens.Refresh, strconv.Itoa(tokens.Claims.Tenant)), tokens.RefreshTTL)
	}
}

// sessionsTenant is the tenant of this browser's session, even of one that has been ended. It is 0 for none, or the first.
func (p *Page) sessionsTenant() int {
	sealed := p.Cookie(tenantCookie)
	if sealed == "" {
		return 0
	}
	id, _ := strconv.Atoi(p.Site.unseal(tenantCookie+" "+p.refreshToken(), sealed))
	return id
}

// ClearSession makes this browser forget its session.
func (p *Page) ClearSession() {
	p.ClearCookie(sessionCookie)
	p.ClearCookie(tenantCookie)
	keptEnrolment.drop(p)
	keptRecoveryCodes.drop(p)
	keptReview.drop(p)
}

// Continue takes the result of any way of signing in to where it leads: next (or /account)
// with a session, or the page of the step that is still missing. Any other error is
// returned as it is, with nothing sent.
func (p *Page) Continue(tokens session.Tokens, err error, next string) error {
	to, err := p.advance(tokens, err, next)
	if err != nil {
		return err
	}
	return p.Redirect(to)
}

// advance stores what a sign-in has earned so far, and returns the address to go on to.
func (p *Page) advance(tokens session.Tokens, err error, next string) (string, error) {
	next = SafeNext(next)
	if err == nil {
		p.SetSession(tokens)
		if next = cmp.Or(next, "/account"); slices.Contains(tokens.Claims.Methods, session.MethodPassword) {
			return p.afterPassword(tokens, next)
		}
		return next, nil
	}
	refusal, refused := fault.As(err)
	if !refused || refusal.Token == "" {
		return "", err
	}
	step := challenge.SecondFactor
	if refusal.Code == fault.PasswordChangeRequired {
		step = challenge.PasswordChange
	} else if signin.MustEnrol(err) {
		step = challenge.Enrolment
	}
	p.SetCookie(stepCookie, refusal.Token, stepLifetime)
	return p.withNext(stepPages[step], next), nil
}

// toLogin sends someone who is signed out to sign in and, if there is a page at this address, to come back.
func (p *Page) toLogin() error {
	if p.Cookie(sessionCookie) != "" {
		p.ClearSession()
		p.Warn(p.T("Su sesión terminó. Inicie sesión de nuevo.", "Your session has ended. Sign in again."))
	}
	if r := p.Gin.Request; p.Site.paths.match(r.URL.Path) {
		return p.Redirect(p.withNext("/login", SafeNext(r.URL.RequestURI())))
	}
	return p.Redirect(p.withNext("/login", ""))
}

// signedIn reports whether this browser has a live session. An outage is an error, not a no.
func (p *Page) signedIn() (bool, error) {
	_, err := p.Session()
	if errors.Is(err, ErrSignedOut) {
		return false, nil
	}
	return err == nil, err
}
