package importer_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/importer"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
)

func TestFillCompletesOnlyWhatAnImportMadeAndNobodyUsed(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		run(s, "email,name,telefono,verified,hash\n"+ana+",Ana Paz,555,no,\nused@example.com,,,yes,"+oldHash+"\nbanned@example.com,,,yes,\n"+
			"claimed@example.com,,,yes,\nmoved@example.com,,,yes,", importer.Request{})
		s.Login("used@example.com", oldPassword).OK()
		s.Create("", person.New{Profile: person.Profile{Email: "synced@example.com"}, PasswordHash: password.None})
		_, err := s.Accounts.EditProfile(t.Context(), apptest.Operator, s.Row("moved@example.com").ID, account.ProfileEdit{Email: new("other@example.com")})
		apptest.Must(t, err)

		content := "email,nombre,apellido,telefono,verified,activo,hash\n"
		for _, row := range []string{
			ana + ",Ana,Paz,999,yes,yes", "used@example.com,U,,,yes,no", "banned@example.com,,,,,no", "claimed@example.com,,,,no,yes",
			"synced@example.com,,,,,yes", "other@example.com,,,,,yes",
		} {
			content += row + "," + oldHash + "\n"
		}
		counts := func(in importer.Request) string {
			report := run(s, content, in)
			return fmt.Sprint(report.Fillable, report.Filled, report.StillActive)
		}
		apptest.Equal(t, "not asked", counts(importer.Request{}), "3 0 2")
		apptest.Equal(t, "dry run", counts(importer.Request{Fill: true, DryRun: true}), "0 3 1")
		s.Login(ana, oldPassword).Refused(401, fault.InvalidCredentials)
		apptest.Equal(t, "filled", counts(importer.Request{Fill: true}), "0 3 1")
		apptest.Equal(t, "again", counts(importer.Request{Fill: true}), "0 0 1")

		apptest.Equal(t, "details", profile(s, ana), person.Profile{Email: ana, Name: "Ana", Surname: "Paz", Phone: "555"})
		s.Login(ana, oldPassword).OK()
		s.Login("used@example.com", oldPassword).OK()
		s.Login("banned@example.com", oldPassword).Refused(403, fault.AccountInactive)
		s.Login("claimed@example.com", oldPassword).Refused(403, fault.EmailNotVerified)
		s.Login("synced@example.com", oldPassword).Refused(401, fault.InvalidCredentials)
		s.Login("other@example.com", oldPassword).Refused(401, fault.InvalidCredentials)
	})
}

func TestFillMendsAWrongHashConfig(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const name = "prestashop-ps_customer.csv"
		run(s, sample(t, name), importer.Request{Verified: true, Options: source.Options{HashConfig: []byte(strings.Repeat("wrong", 9))}})
		s.Login("ines.vega62@example.com", "Añoranza-9084").Refused(401, fault.InvalidCredentials)
		apptest.Equal(t, "filled", run(s, sample(t, name), withConfig(t, name, importer.Request{Fill: true})).Filled, 1)
		s.Login("ines.vega62@example.com", "Añoranza-9084").OK()
	})
}
