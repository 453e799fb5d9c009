package pages

import (
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/usecase/mfa"
)

var (
	turnOnView   = NewView[mfa.Status](files, "templates/mfa_on.html", "templates/mfa_parts.html")
	turnOffView  = NewView[mfa.Status](files, "templates/mfa_off.html", "templates/mfa_parts.html")
	newCodesView = NewView[mfa.Status](files, "templates/mfa_new_codes.html", "templates/mfa_parts.html")
)

// factorForm shows a form about the second factor, if that is on or off as the form expects.
func (s *Site) factorForm(view View[mfa.Status], whenEnabled bool) Handler {
	return func(p *Page) error {
		status, err := s.MFA.Status(p.Context(), p.Actor(), p.Identity.Account)
		if err != nil {
			return err
		}
		if status.Enabled != whenEnabled {
			return p.Redirect("/account")
		}
		return view.Show(p, status)
	}
}

func (s *Site) refuseFactorForm(p *Page, view View[mfa.Status], refusal error) error {
	status, err := s.MFA.Status(p.Context(), p.Actor(), p.Identity.Account)
	if err != nil {
		return refusal
	}
	return view.Refuse(p, blamePassword(refusal, "password"), status)
}

func (s *Site) beginFactor(p *Page) error {
	enrolment, err := s.MFA.Begin(p.Context(), p.Actor(), p.Form("password"))
	if err != nil {
		return s.refuseFactorForm(p, turnOnView, err)
	}
	return p.toScan(p.refreshToken(), enrolment)
}

func showOwnScan(p *Page) error { return p.showScan(p.refreshToken(), nil) }

func (s *Site) confirmFactor(p *Page) error {
	codes, err := s.MFA.Confirm(p.Context(), p.Actor(), p.Form("code"))
	switch {
	case err == nil:
		return p.toRecoveryCodes(p.refreshToken(), codes, "/account")
	case worthAnotherTry(err):
		return p.showScan(p.refreshToken(), err)
	}
	if refusal, refused := fault.As(err); refused && refusal.Code == fault.Conflict {
		p.Warn(refusal.Message.In(p.Actor().Lang)) // it took too long, or another tab finished first
		return p.Redirect("/account/mfa")
	}
	return err
}

func postedFactors(p *Page) mfa.BothFactors {
	return mfa.BothFactors{Password: p.Form("password"), Code: p.Form("code")}
}

func (s *Site) disableFactor(p *Page) error {
	if err := s.MFA.Disable(p.Context(), p.Actor(), postedFactors(p)); err != nil {
		return s.refuseFactorForm(p, turnOffView, err)
	}
	p.Notify(p.T("Verificación en dos pasos desactivada.", "Two-step verification is off."))
	return p.Redirect("/account")
}

func (s *Site) newRecoveryCodes(p *Page) error {
	codes, err := s.MFA.NewRecoveryCodes(p.Context(), p.Actor(), postedFactors(p))
	if err != nil {
		return s.refuseFactorForm(p, newCodesView, err)
	}
	return p.toRecoveryCodes(p.refreshToken(), codes, "/account")
}
