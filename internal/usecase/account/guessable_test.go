package account_test

import (
	"fmt"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/oidctest"
)

func TestWhereGuessablePasswordsAreRefused(t *testing.T) {
	for setting, want := range map[string]string{"": "201 400", "everywhere": "400 400", "off": "201 200"} {
		s := apptest.Start(t, dbtest.SQLite(t), "AUTH_PASSWORD_CHECK="+setting)
		api := s.Post("/auth/register", apptest.JSON{"email": "a@example.com", "password": "Password1", "nombre": "Ana", "apellido": "Ruiz"})
		page := oidctest.NewVisitor(s).Open("/register").Submit("/register", "email", "b@example.com", "password", "Password1", "nombre", "Ana", "apellido", "Ruiz")
		apptest.Equal(t, "API and page with "+setting, fmt.Sprint(api.Status, page.Page.Status), want)
	}
}

func TestEveryWayToSetAPasswordRefusesAGuessableOne(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		refused := func(r apptest.Response) {
			t.Helper()
			r.Refused(400, fault.WeakPassword).Has("details.0.code", "TOO_COMMON")
		}
		s.Tenant("quipukamay", nil)
		s.Create("quipukamay", person.New{Profile: person.Profile{Email: oldEmail, Name: "Yaretzi", Surname: "Huamanchumo"}})
		refused(s.NewSession(oldEmail).Post("/auth/change-password", apptest.JSON{"current_password": apptest.Password, "new_password": "Huamanchumo85"}))

		s.Post("/auth/forgot-password", apptest.JSON{"email": oldEmail}).OK()
		letter := s.Mail.Wait(t, oldEmail, mail.Reset)
		refused(s.Post("/auth/reset-password", apptest.JSON{"token": letter.Token(), "new_password": "Quipukamay2026"}))
		useLink(s, "reset-password", letter).OK()

		refused(s.Employee("", "admin@example.com", "ADMIN").Post("/auth/employees",
			apptest.JSON{"email": otherEmail, "nombre": "Eva", "apellido": "Paz", "temporary_password": "Bienvenido1"}))
	}, "AUTH_PASSWORD_CHECK=everywhere")
}
