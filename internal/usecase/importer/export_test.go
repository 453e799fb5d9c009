package importer_test

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
	"github.com/portero-auth/portero/internal/usecase/importer"
	"github.com/portero-auth/portero/internal/usecase/role"
)

func export(s *apptest.Service, in importer.ExportRequest) string {
	s.T.Helper()
	var out strings.Builder
	in.To = &out
	_, err := s.Import.Export(s.T.Context(), apptest.Operator, in)
	apptest.Must(s.T, err)
	return out.String()
}

func addProvider(s *apptest.Service, tenant int) (id uuid.UUID) {
	s.Write(func(tx *database.Tx) error {
		id = tx.ProveedorIdentidad.Create().SetOrganizacionID(tenant).SetCodigo("idp").SetNombre("IdP").SetTipo("oidc").SetEmisor("https://idp.example").
			SetClientID("id").SetClientSecret([]byte{0}).SetDominios([]string{}).SetNivelAcceso(5).SetPermisos([]string{}).SaveX(s.T.Context()).ID
		return nil
	})
	return id
}

func TestAnotherPorteroImportsAnExportWhole(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx, north := t.Context(), s.Tenant("norte", nil)
		s.Customer("elsewhere@example.com")
		run(s, customers(520), importer.Request{Tenant: "norte"})
		run(s, sample(t, "wordpress-wp_users.csv"), importer.Request{Tenant: "norte", Verified: true})
		create := func(email string, in person.New) uuid.UUID { in.Email = email; return s.Create("norte", in) }
		create("'odd@example.com", person.New{Profile: person.Profile{Name: "NULL", Surname: "#N/A", Phone: "-5"}, Lang: i18n.English})
		create("new@example.com", person.New{Employee: true, Temporary: true})
		apptest.Must(t, s.Accounts.Block(ctx, apptest.Operator, create("blocked@example.com", person.New{}), ""))
		apptest.Must(t, s.Accounts.Deactivate(ctx, apptest.Operator, create("left@example.com", person.New{Employee: true})))
		apptest.Must(t, s.Accounts.Delete(ctx, apptest.Operator, create("gone@example.com", person.New{})))

		cashier := s.Employee("norte", ana, "SOPORTE")
		_, err := s.Roles.Create(ctx, apptest.Operator, role.NewRole{Code: "CAJA", Tenant: "norte", RoleEdit: role.RoleEdit{Name: new("Caja"), Permissions: &[]string{"cobrar"}}})
		apptest.Must(t, err)
		apptest.Must(t, s.Roles.Revoke(ctx, apptest.Operator, cashier.ID, "SOPORTE"))
		apptest.Must(t, s.Roles.Grant(ctx, apptest.Operator, cashier.ID, "CAJA", s.Time.Now().Add(time.Hour)))
		app := mfatest.Enrol(s, cashier)
		provider := addProvider(s, north)
		s.Write(func(tx *database.Tx) error {
			return tx.IdentidadExterna.Create().SetCuentaUsuarioID(cashier.ID).SetProveedorID(provider).SetEmisor("https://idp.example").SetSujeto("7").Exec(ctx)
		})

		if bare := export(s, importer.ExportRequest{Tenant: "norte"}); strings.Contains(bare, "$") || strings.Contains(bare, "secreto") {
			t.Error("an export has secrets that were not asked for")
		}
		whole := export(s, importer.ExportRequest{Tenant: "norte", Secrets: true})
		apptest.Equal(t, "accounts", strings.Count(whole, "\n"), 530)
		_, err = s.Import.Export(ctx, actor.Actor{Account: cashier.ID}, importer.ExportRequest{Tenant: "norte", To: io.Discard})
		apptest.Equal(t, "an employee", fault.CodeOf(err), fault.Forbidden)

		dbtest.Each(t, func(t *testing.T, database config.Database) {
			other := apptest.Start(t, database, "AUTH_SECRET_KEY="+strings.Repeat("other", 8))
			addProvider(other, 1)
			report := run(other, whole, importer.Request{})
			apptest.Equal(t, "report", fmt.Sprint(report.System, report.Imported, report.NewRoles, report.IgnoredColumns, report.Notes), "Portero530 [CAJA] [] []")
			sent, again := slices.Collect(strings.Lines(whole)), slices.Collect(strings.Lines(export(other, importer.ExportRequest{Secrets: true})))
			apptest.Equal(t, "accounts exported again", len(again), len(sent))
			for i, back := range again {
				apptest.Equal(t, "exported again", fractions.ReplaceAllString(back, ""), fractions.ReplaceAllString(sent[i], ""))
			}
			other.Login("inaki.ruiz55@example.com", "Mercado-8501").OK()
			other.Login("blocked@example.com", apptest.Password).Refused(403, fault.AccountLocked)
			other.Login("new@example.com", apptest.Password).Refused(403, fault.PasswordChangeRequired)
			challenge := other.Login(ana, apptest.Password).Refused(403, fault.MFARequired).Field("mfa_token")
			other.Post("/auth/login/mfa", apptest.JSON{"mfa_token": challenge, "code": app.Recovery[0]}).OK()
		})
	})
}

// fractions of a second are finer in SQLite than in PostgreSQL.
var fractions = regexp.MustCompile(`\.\d+Z`)

func TestAStrangersRegistrationGainsNothingByAMove(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Write(func(tx *database.Tx) error {
			return tx.Cliente.Create().SetOrganizacionID(1).SetEmail(ana).SetNombre("Known").SetApellido("Here").Exec(t.Context())
		})
		s.Register(ana).Expect(201)
		s.Write(func(tx *database.Tx) error { return s.Accounts.Dispute(t.Context(), tx, ana) })

		other := apptest.Start(t, dbtest.SQLite(t))
		run(other, export(s, importer.ExportRequest{Secrets: true}), importer.Request{})
		apptest.Equal(t, "the surname that other installations see", other.Row(ana).DatosDeclarados["apellido"], "Ruiz")
		other.Post("/auth/resend-verification", apptest.JSON{"email": ana}).OK()
		other.Post("/auth/verify-email", apptest.JSON{"token": other.Mail.Wait(t, ana, mail.Verify).Token()}).OK()
		other.Login(ana, apptest.Password).Refused(401, fault.InvalidCredentials)
	})
}

func TestFillAddsTheSecretsThatAFirstExportLeftOut(t *testing.T) {
	apptest.Each(t, func(t *testing.T, other *apptest.Service) {
		s := apptest.Start(t, dbtest.SQLite(t))
		app := mfatest.Enrol(s, s.Customer(ana))
		s.Customer("back@example.com")
		run(other, export(s, importer.ExportRequest{}), importer.Request{})
		other.Write(func(tx *database.Tx) error {
			return tx.CuentaUsuario.Update().Where(cuentausuario.Email("back@example.com")).SetUltimoLogin(s.Time.Now().Add(time.Hour)).Exec(t.Context())
		})

		report := run(other, export(s, importer.ExportRequest{Secrets: true}), importer.Request{Fill: true})
		apptest.Equal(t, "filled", report.Filled, 1)
		challenge := other.Login(ana, apptest.Password).Refused(403, fault.MFARequired).Field("mfa_token")
		other.Post("/auth/login/mfa", apptest.JSON{"mfa_token": challenge, "code": app.Recovery[0]}).OK()
	})
}

func TestThePreviewCountsPasskeysOfAnotherDomain(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t), "AUTH_PUBLIC_URL=https://id.example.com")
	passkeytest.New(s).AddTo(s.Customer(ana).Client)
	content := export(s, importer.ExportRequest{})
	for address, notes := range map[string]int{"https://id.example.com": 0, "https://id.example.org": 1} {
		other := apptest.Start(t, dbtest.SQLite(t), "AUTH_PUBLIC_URL="+address)
		apptest.Equal(t, "notes at "+address, len(run(other, content, importer.Request{DryRun: true}).Notes), notes)
	}
}
