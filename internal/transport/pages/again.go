package pages

import (
	"net/url"
	"slices"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// againParameter has /login ask someone who is signed in to prove who they are.
const againParameter = "again"

// Its values.
const (
	AsSame  = "1"
	AsOther = "other"
)

// Detour is the address of a page, such as /login, that leads on to next. Its other arguments may be empty.
func Detour(path, next, tenant, again string) string {
	query := url.Values{}
	for name, value := range map[string]string{"next": next, tenantParameter: tenant, againParameter: again} {
		if value != "" {
			query.Set(name, value)
		}
	}
	return (&url.URL{Path: path, RawQuery: query.Encode()}).String()
}

func (p *Page) again() string {
	if value := p.Query(againParameter); value == AsSame || value == AsOther {
		return value
	}
	return ""
}

// SignInAgain is the way out of a refusal for a sign-in that is too old, and empty for any other.
func (f *Frame) SignInAgain() string {
	if f.Problem == nil || !slices.ContainsFunc(f.Problem.Details, func(detail request.FieldProblem) bool { return detail.Code == session.StaleSignIn }) {
		return ""
	}
	return Detour("/login", f.Path, "", AsSame)
}

// signInAgain answers the refusal of a sign-in that is too old with the way to a new one, and back. It returns any other error.
func (p *Page) signInAgain(err error, back string) error {
	refusal, _ := fault.As(err)
	if !session.IsStale(err) {
		return err
	}
	p.Warn(refusal.Message.In(p.Actor().Lang))
	return p.Redirect(Detour("/login", back, "", AsSame))
}
