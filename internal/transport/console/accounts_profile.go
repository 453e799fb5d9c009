package console

import (
	"net/http"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/report"
)

// privacyTime allows for reading a long audit log.
const privacyTime = time.Minute

var profileView = newView[profileForm]("profile")

type profileForm struct {
	person.Profile
	Back string
}

func onProfile(handle func(*page, uuid.UUID, profileForm) error) handler {
	return onUser(func(p *page, user report.User) error {
		profile, err := p.Site.Accounts.Profile(p.Context(), p.Actor(), user.ID)
		if err != nil {
			return err
		}
		return onRevision(p, profile, func() error { return handle(p, user.ID, profileForm{Profile: profile, Back: userPath(user)}) })
	})
}

func showProfile(p *page, _ uuid.UUID, stored profileForm) error { return profileView.show(p, stored) }

func updateProfile(p *page, id uuid.UUID, stored profileForm) error {
	// An imported account may lack a name, which must not hold up the rest.
	name := func(field, was string) *string {
		if p.Form(field) == was {
			return nil
		}
		return new(p.Form(field))
	}
	edit := account.ProfileEdit{
		Email: new(p.Form("email")), Name: name("nombre", stored.Name), Surname: name("apellido", stored.Surname),
		Phone: new(p.Form("telefono")), DNI: new(p.Form("dni")), Username: new(p.Form("nombre_usuario")),
	}
	if _, err := p.Site.Accounts.EditProfile(p.Context(), p.Actor(), id, edit); err != nil {
		return profileView.form(p, err, stored)
	}
	return p.saved(stored.Back)
}

func exportPerson(p *page, user report.User) error {
	defer request.Allow(p.Gin, privacyTime)()
	data, err := p.Site.Privacy.Export(p.Context(), p.Actor(), user.ID)
	if err != nil {
		return err
	}
	p.Gin.Header("Content-Disposition", `attachment; filename="personal-data-`+user.ID.String()+`.json"`)
	p.Gin.IndentedJSON(http.StatusOK, data)
	return nil
}
