package pages

import (
	"cmp"
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/usecase/session"
)

const reviewPath = "/account/review"

var (
	reviewView = NewView[[]Section](files, "templates/review.html", "templates/account_parts.html")

	// keptReview is where someone was going. While it is there /account leads back to the review, as its forms need.
	keptReview = kept[string]{cookie: "portero_review", lifetime: time.Hour}
)

// afterPassword returns where a sign-in by password goes on its way to a destination: to what
// still has access after a reset, to the one offer of a passkey, or straight there.
func (p *Page) afterPassword(tokens session.Tokens, to string) (string, error) {
	switch due, err := p.Site.Accounts.ReviewDue(p.Context(), tokens.Claims.Account); {
	case err != nil:
		return "", err
	case due:
		return p.withNext(reviewPath, to), keptReview.put(p, tokens.Refresh, to)
	case p.Form("keeps_passkeys") == "" || p.again() != "" || strings.HasPrefix(to, newPasskeyPath):
		return to, nil
	}
	offer, err := p.Site.Passkeys.Offer(p.Context(), tokens.Claims.Account)
	if offer {
		to = p.withNext(newPasskeyPath, to)
	}
	return to, err
}

func (s *Site) showReview(p *Page) error {
	if _, due := keptReview.get(p, p.refreshToken()); !due {
		return p.Redirect(cmp.Or(p.Next(), "/account"))
	}
	sections, err := s.sections(p)
	if err != nil {
		return err
	}
	return reviewView.Show(p, sections)
}

func (s *Site) finishReview(p *Page) error {
	// Only the new password earns the cookie, so a thief's passkey cannot dismiss the review.
	if _, due := keptReview.get(p, p.refreshToken()); due {
		if err := s.Accounts.Reviewed(p.Context(), p.Actor()); err != nil {
			return err
		}
	}
	keptReview.drop(p)
	return p.Redirect(cmp.Or(p.Next(), "/account"))
}
