package pages

import (
	"net/http"
	"time"

	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/mfa"
)

// privacyTimeout allows for reading a long audit log.
const privacyTimeout = time.Minute

var (
	profileView = NewView[person.Profile](files, "templates/profile.html")
	eraseView   = NewView[mfa.Status](files, "templates/erase.html", "templates/mfa_parts.html")
)

func (s *Site) mountOwnData() {
	s.Private("GET /account/profile", s.showProfile)
	s.Private("POST /account/profile", s.editProfile)
	s.Private("POST /account/export", s.exportOwnData)
	s.Private("GET /account/erase", s.ownerForm(eraseView))
	s.Private("POST /account/erase", s.eraseOwnAccount)
}

// ownerForm shows a form that asks for the password, if the person has one.
func (s *Site) ownerForm(view View[mfa.Status]) Handler {
	return func(p *Page) error {
		status, err := s.MFA.Status(p.Context(), p.Actor(), p.Identity.Account)
		if err != nil {
			return err
		}
		return view.Show(p, status)
	}
}

func (s *Site) showProfile(p *Page) error {
	profile, err := s.Accounts.Profile(p.Context(), p.Actor(), p.Identity.Account)
	if err != nil {
		return err
	}
	return profileView.Show(p, profile)
}

func (s *Site) editProfile(p *Page) error {
	edit := account.ProfileEdit{Name: new(p.Form("nombre")), Surname: new(p.Form("apellido")), Phone: new(p.Form("telefono"))}
	if _, err := s.Accounts.EditProfile(p.Context(), p.Actor(), p.Identity.Account, edit); err != nil {
		return profileView.Refuse(p, err, person.Profile{})
	}
	p.Notify(p.T("Datos guardados.", "Details saved."))
	return p.Redirect("/account")
}

func (s *Site) exportOwnData(p *Page) error {
	defer request.Allow(p.Gin, privacyTimeout)()
	data, err := s.Privacy.Export(p.Context(), p.Actor(), p.Identity.Account)
	if err != nil {
		return err
	}
	p.Gin.Header("Content-Disposition", `attachment; filename="personal-data.json"`)
	p.Gin.IndentedJSON(http.StatusOK, data)
	return nil
}

func (s *Site) eraseOwnAccount(p *Page) error {
	defer request.Allow(p.Gin, privacyTimeout)()
	if err := s.Privacy.EraseOwn(p.Context(), p.Actor(), p.Form("password")); err != nil {
		return s.refuseFactorForm(p, eraseView, err)
	}
	p.ClearSession()
	p.ClearCookie(deviceCookie)
	p.Notify(p.T("Su cuenta y sus datos fueron borrados.", "Your account and your data have been erased."))
	return p.Redirect(p.onward("/login"))
}
