package pages

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/mfa"
	"github.com/portero-auth/portero/internal/usecase/session"
)

const recentActivity = 5

type accountPage struct {
	Profile  person.Profile
	Factor   mfa.Status
	Sessions []session.Info
	Activity []audit.Item
	Sections []Section
	Links    []Link
	// PasswordExpiry is set when it is near.
	PasswordExpiry time.Time
}

// Name is what to call the person.
func (a accountPage) Name() string {
	return cmp.Or(strings.TrimSpace(a.Profile.Name+" "+a.Profile.Surname), a.Profile.Email)
}

// Initial stands in for a picture.
func (a accountPage) Initial() string {
	first, _ := utf8.DecodeRuneInString(a.Name())
	return strings.ToUpper(string(first))
}

type activityPage struct {
	Activity []audit.Item
	// Older is the address of the next page, if there may be one.
	Older string
}

var (
	accountView  = NewView[accountPage](files, "templates/account.html", "templates/account_parts.html")
	activityView = NewView[activityPage](files, "templates/activity.html", "templates/account_parts.html")
)

func (s *Site) showAccount(p *Page) (err error) {
	if next, due := keptReview.get(p, p.refreshToken()); due {
		return p.Redirect(p.withNext(reviewPath, next))
	}
	var page accountPage
	ctx, by := p.Context(), p.Actor()
	if page.Profile, err = s.Accounts.Profile(ctx, by, by.Account); err != nil {
		return err
	}
	if page.Factor, err = s.MFA.Status(ctx, by, by.Account); err != nil {
		return err
	}
	if page.PasswordExpiry, err = s.Accounts.PasswordExpiring(ctx, by); err != nil {
		return err
	}
	if page.Sessions, err = s.Sessions.List(ctx, by, by.Account); err != nil {
		return err
	}
	page.Sessions = slices.DeleteFunc(page.Sessions, func(each session.Info) bool { return each.App != "" }) // apps have their own panel
	if page.Activity, err = s.Audit.Activity(ctx, by, by.Account, audit.Window{Limit: recentActivity, SkipRoutine: true}); err != nil {
		return err
	}
	if page.Sections, err = s.sections(p); err != nil {
		return err
	}
	if s.AccountLinks != nil {
		if page.Links, err = s.AccountLinks(p); err != nil {
			return err
		}
	}
	return accountView.Show(p, page)
}

func (s *Site) sections(p *Page) (sections []Section, err error) {
	for _, render := range s.AccountSections {
		section, err := render(p)
		if err != nil {
			return nil, err
		}
		sections = append(sections, section)
	}
	return sections, nil
}

func (s *Site) showActivity(p *Page) (err error) {
	window := audit.Window{Limit: audit.DefaultLimit, SkipRoutine: true}
	if before := p.Query("before"); before != "" {
		if window.Before, err = time.Parse(time.RFC3339Nano, before); err != nil {
			return fault.Invalid(fault.Malformed("before", i18n.T("Debe ser una fecha RFC 3339", "Must be an RFC 3339 time")))
		}
	}
	items, err := s.Audit.Activity(p.Context(), p.Actor(), p.Identity.Account, window)
	if err != nil {
		return err
	}
	page := activityPage{Activity: items}
	if len(items) == window.Limit {
		page.Older = "/account/activity?before=" + url.QueryEscape(items[len(items)-1].At.UTC().Format(time.RFC3339Nano))
	}
	return activityView.Show(p, page)
}
