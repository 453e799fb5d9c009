package report_test

import (
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/report"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

func TestSearchFindsNumbersIdsAndWhatOtherProgramsWrite(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx, shop := t.Context(), s.Tenant("acme", nil)
		s.Create("acme", person.New{Profile: person.Profile{Email: "ana@example.com", Name: "Ana", Surname: "Ruiz", DNI: "42.799.662-K", Phone: "+51 987 654 321"}})
		support, admin, ana := s.Employee("", "soporte@example.com", "SOPORTE"), s.Employee("", "admin@example.com", "ADMIN"), s.Row("ana@example.com")
		found := func(by actor.Actor, filter report.UserFilter) (emails string) {
			page, err := s.Reports.Users(ctx, by, 0, filter)
			apptest.Must(t, err)
			for _, user := range page.Users {
				emails += user.Email
			}
			return emails
		}
		expect := func(want string, searches ...string) {
			t.Helper()
			for _, search := range searches {
				apptest.Equal(t, search, found(apptest.Operator, report.UserFilter{Search: search}), want)
			}
		}
		expect(ana.Email, "42799662k", "42.799.662", "987654321", "(+51) 987-654-321", ana.ID.String(), ana.ClienteID.String(), "acme", "ruiz ACME")
		expect("", "vega acme", "42799663")

		s.Write(func(tx *database.Tx) error {
			return tx.ExecAll(ctx, "UPDATE cliente SET apellido = 'Ñáñez'", "UPDATE organizacion SET tipo_instalacion = 'hybrid', subdominio = 'tienda' WHERE codigo = 'acme'",
				"UPDATE empleado SET dni = '70001111' WHERE id IN (SELECT empleado_id FROM cuenta_usuario WHERE email = 'admin@example.com')")
		})
		expect(ana.Email, "nanez", "tienda")
		expect("", "ruiz")
		expect(admin.Email, "70001111")
		apptest.Equal(t, "the DNI of a higher level", found(actor.Actor{Account: support.ID}, report.UserFilter{Search: "7000"}), "")
		apptest.Equal(t, "the DNI of one's own level", found(actor.Actor{Account: admin.ID}, report.UserFilter{Search: "7000"}), admin.Email)
		apptest.Equal(t, "by installation", found(apptest.Operator, report.UserFilter{Installation: "hybrid"}), ana.Email)
		apptest.Equal(t, "by subscription", found(apptest.Operator, report.UserFilter{Subscription: "moroso"}), "")

		_, err := s.Accounts.EditProfile(ctx, apptest.Operator, ana.ID, account.ProfileEdit{Name: new("Eva")})
		apptest.Must(t, err)
		apptest.Equal(t, "the text after an edit", strings.HasPrefix(s.Row(ana.Email).Busqueda, "eva nanez"), true)

		s.Write(func(tx *database.Tx) error { return tx.ExecAll(ctx, "UPDATE cuenta_usuario SET busqueda = email") })
		_, err = s.Reports.RecheckSearch(ctx)
		apptest.Must(t, err)
		expect(ana.Email, "987654321")

		tenants, err := s.Tenants.List(ctx, apptest.Operator, tenant.Filter{SortBy: "fecha_ultimo_acceso"})
		apptest.Must(t, err)
		apptest.Equal(t, "the tenant longest unused", tenants[0].ID, shop)
	})
}
