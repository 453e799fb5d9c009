package console_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/role"
)

// Each call is settled from the console alone, by the weakest role that may.
func TestTheDeskSettlesItsCalls(t *testing.T) {
	s, b := browse(t)
	ctx := t.Context()
	b.Language("en")
	shift := func(email, code string, permissions ...string) {
		if permissions != nil {
			_, err := s.Roles.Create(ctx, apptest.Operator, role.NewRole{Code: code, RoleEdit: role.RoleEdit{Name: &code, Permissions: &permissions}})
			apptest.Must(t, err)
		}
		s.Employee("", email, code)
		if b.Visit("/admin/users").URL().Path != "/login" {
			b.Follow(".viewer button")
		}
		b.Visit("/admin/users").SignIn(email, apptest.Password)
	}
	find := func(search string) *browsertest.Browser {
		return b.Visit("/admin/users").Fill("#search", search).Enter().Shows("1 result").Follow("tbody a")
	}
	shift(support, "SOPORTE")

	// "The mail never came."
	s.Register(ana).Expect(http.StatusCreated)
	s.Mail.Wait(t, ana, mail.Verify)
	find(ana).Shows("Why they cannot sign in", "not verified their email").Look("console-unverified").Follow("#troubles button").Shows("on its way")
	s.Post("/auth/verify-email", apptest.JSON{"token": s.Mail.Wait(t, ana, mail.Verify).Token()}).OK()
	find(ana).Shows("Nothing keeps them from signing in")

	// "I am locked out."
	const eva = "eva@example.com"
	id := s.Create("", person.New{Profile: person.Profile{Email: eva, Name: "Eva", Surname: "Paz", DNI: "42.799.662", Phone: "+51 987 654 321"}})
	for range 5 {
		s.Login(eva, "Equivocada-1")
	}
	find("42799662").Shows("too many failed attempts", "Wrong password").Follow("#troubles button").Shows("Account unlocked").Follow("#send-reset")
	s.Mail.Wait(t, eva, mail.Reset)
	mfatest.Enrol(s, s.NewSession(eva))

	// "Who deactivated this account?"
	s.Employee("", admin, "ADMIN").Post("/auth/deactivate/"+s.Row(ana).ID.String(), nil).OK()
	find(ana).Shows("The account was deactivated", "By Luis Vega (admin@example.com)", "ask an administrator").Look("console-deactivated")

	// "I lost my phone."
	shift("editor@example.com", "EDITOR", "VER_CUENTAS", "EDITAR_CUENTA")
	find("987-654-321").Shows("lost their phone").Follow("#reset-mfa").Follow("#confirm button").Shows("Latest ended sessions", "The second factor was reset")
	s.Login(eva, apptest.Password).OK()

	// "My email was mistyped."
	const mistyped, meant = "rosa@exmaple.com", "rosa@example.com"
	s.Register(mistyped).Expect(http.StatusCreated)
	find("rosa").Follow("#edit").Fill("#email", eva).Enter().Look("console-profile")
	apptest.Equal(t, "status with a taken email", b.Status, http.StatusConflict)
	_, err := s.Accounts.EditProfile(ctx, apptest.Operator, s.Row(mistyped).ID, account.ProfileEdit{Phone: new("555 0100")})
	apptest.Must(t, err)
	b.Fill("#email", meant).Enter().Shows("changed after you opened the page")
	b.Fill("#email", meant).Enter().Shows("Changes saved", meant).Follow("#troubles a").Follow("#confirm button").Shows("Nothing keeps them")
	s.Login(meant, apptest.Password).OK()

	// "Delete my data."
	shift("privacy@example.com", "PRIVACY", "VER_CUENTAS", "BORRAR_CUENTA")
	find(id.String()).Follow("#erase").Shows("cannot be undone").Follow("#confirm button").At("/admin/users").Shows("Data erased")
	apptest.Equal(t, "her email anywhere", strings.Contains(s.Dump(), eva), false)
}
