package pages

import (
	"slices"
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

const (
	visitCookies = "portero_sso_"
	// visitLifetime outlasts a visit, so that whoever comes back late is shown the way to where they began.
	visitLifetime = time.Hour
	// visitsSize bounds what abandoned visits add to every request. Stock nginx refuses a Cookie header over 8 KiB.
	visitsSize = 4 << 10
)

// visitCookie gives each visit to a provider a cookie of its own, so that two tabs do not undo each other.
func visitCookie(state string) string { return visitCookies + token.Hash(state)[:8] }

// keepTicket stores a new visit, and drops the oldest ones to make room.
func keepTicket(p *Page, departure sso.Departure) {
	size := len(departure.Ticket)
	for _, cookie := range slices.Backward(p.Gin.Request.Cookies()) { // browsers list the oldest first
		if id, isVisit := strings.CutPrefix(cookie.Name, p.cookieName(visitCookies)); isVisit {
			if size += len(cookie.Name) + len(cookie.Value); size > visitsSize {
				p.ClearCookie(visitCookies + id)
			}
		}
	}
	p.SetCookie(visitCookie(departure.State), departure.Ticket, visitLifetime)
}

// visitEnd takes a ticket's place once the provider's code is spent. Reloading,
// or going back to the provider, brings the browser to the callback again.
type visitEnd struct {
	App     sso.App `json:",omitzero"`
	Next    string  `json:",omitempty"`
	Linking bool    `json:",omitempty"`
	// Refused is the hash of the provider's code. It and the rest are empty if the visit went well.
	Refused string     `json:",omitempty"`
	Refusal fault.Code `json:",omitempty"`
	Message string     `json:",omitempty"`
}

func keptVisitEnd(state string) kept[visitEnd] {
	return kept[visitEnd]{cookie: visitCookie(state), lifetime: visitLifetime}
}

// endVisit remembers how a visit ended. The ticket stays if it can still be used: after
// cancelling at the provider, people go back and accept.
func endVisit(p *Page, back sso.Callback, arrival sso.Arrival, err error) error {
	if back.Ticket == "" || back.Code == "" || fault.Is(err, fault.RateLimitExceeded) {
		return nil
	}
	end := visitEnd{App: arrival.App, Next: arrival.Next, Linking: arrival.Linking}
	if err != nil {
		problem := request.Explain(p.Context(), err)
		end.Refusal, end.Message, end.Refused = fault.Code(problem.Code), problem.Message, token.Hash(back.Code)
	}
	return keptVisitEnd(back.State).put(p, "", end)
}

// show answers a second arrival as the first was answered, except that nobody is signed in again.
func (end visitEnd) show(p *Page, code string) error {
	from := sso.Arrival{App: end.App, Next: end.Next, Linking: end.Linking}
	if end.Refused == token.Hash(code) {
		return showSSOFailure(p, fault.Say(end.Refusal, i18n.T(end.Message, end.Message)), from)
	}
	if end.Refused == "" && end.App == (sso.App{}) {
		switch to, err := p.signInSoFar(end.Next); {
		case err != nil:
			return err
		case to != "":
			return p.Redirect(to)
		}
	}
	return showSSOFailure(p, fault.Say(fault.TokenInvalid, i18n.T(
		"Este inicio de sesión ya se usó", "This sign-in has already been used")), from)
}
