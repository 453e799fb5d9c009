package privacy_test

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/cliente"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/importer"
)

const week = 7 * 24 * time.Hour

func purgeUnverifiedAfter(s *apptest.Service, wait time.Duration) {
	s.T.Helper()
	s.Time.Advance(wait)
	_, err := s.Operations.RunJob(s.T.Context(), apptest.Operator, "purge-unverified")
	apptest.Must(s.T, err)
}

func expectAccounts(s *apptest.Service, want string) {
	s.T.Helper()
	emails := s.DB.CuentaUsuario.Query().Order(cuentausuario.ByEmail()).Select(cuentausuario.FieldEmail).StringsX(s.T.Context())
	apptest.Equal(s.T, "accounts", strings.ReplaceAll(strings.Join(emails, " "), "@example.com", ""), want)
}

func TestUnverifiedAccountsStayByDefault(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register("ana@example.com").Expect(201)
		purgeUnverifiedAfter(s, 100*week)
		expectAccounts(s, "ana")
	})
}

func TestAnAbandonedRegistrationIsErased(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const email = "abandoned@example.com"
		s.Register(email).Expect(201)
		link := s.Mail.Wait(t, email, mail.Verify).Token()
		purgeUnverifiedAfter(s, week-time.Hour)
		expectAccounts(s, "abandoned")

		// Someone who has just asked for a link gets the time to use it.
		s.Post("/auth/resend-verification", apptest.JSON{"email": email}).OK()
		purgeUnverifiedAfter(s, 2*time.Hour)
		expectAccounts(s, "abandoned")
		purgeUnverifiedAfter(s, week)
		expectAccounts(s, "")

		dump := s.Dump()
		apptest.Equal(t, "the person in a dump", strings.Contains(dump, email) || strings.Contains(dump, "Ruiz"), false)
		apptest.Equal(t, "reasons in the log", strings.Count(dump, "Email nunca verificado"), 1)
		s.Post("/auth/verify-email", apptest.JSON{"token": link}).Refused(404, fault.TokenNotFound)
		s.Register(email).Expect(201)
	}, "AUTH_UNVERIFIED_RETENTION_DAYS=7")
}

func TestOnlyAbandonedRegistrationsAreErased(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx := t.Context()
		register := func(name string) uuid.UUID {
			s.Register(name + "@example.com").Expect(201)
			return s.Row(name + "@example.com").ID
		}
		register("abandoned")
		register("verified")
		s.Post("/auth/verify-email", apptest.JSON{"token": s.Mail.Wait(t, "verified@example.com", mail.Verify).Token()}).OK()
		register("locked")
		for range 5 {
			s.Login("locked@example.com", "Equivocada-1")
		}
		apptest.Must(t, s.Accounts.Block(ctx, apptest.Operator, register("blocked"), ""))
		apptest.Must(t, s.Accounts.Deactivate(ctx, apptest.Operator, register("deactivated")))
		file := strings.NewReader("email,nombre,apellido,password_hash\ninvited@example.com,Eva,Paz,\n" +
			"imported@example.com,Eva,Paz," + s.Row("verified@example.com").PasswordHash + "\n")
		_, err := s.Import.Run(ctx, apptest.Operator, importer.Request{File: io.NewSectionReader(file, 0, file.Size()), Invite: true})
		apptest.Must(t, err)
		apptest.Equal(t, "the imported is verified", s.Row("imported@example.com").EmailVerificado, false)
		s.Tenant("acme", nil)
		_, err = s.Sync.IssueKey(ctx, apptest.Operator, "acme", "Lima")
		apptest.Must(t, err)
		s.Post("/auth/register", apptest.JSON{
			"email": "synced@example.com", "password": apptest.Password, "nombre": "Ana", "apellido": "Ruiz", "organizacion": "acme",
		}).Expect(201)

		purgeUnverifiedAfter(s, 2*week)
		expectAccounts(s, "blocked deactivated imported invited synced verified")
	}, "AUTH_UNVERIFIED_RETENTION_DAYS=7")
}

func TestTheShopKeepsItsCustomersWhenTheirRegistrationsGo(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx := t.Context()
		s.Write(func(tx *database.Tx) error {
			return tx.Cliente.Create().SetEmail("known@example.com").SetNombre("Eva").SetApellido("Paz").Exec(ctx)
		})
		s.Register("known@example.com").Expect(201)
		s.Register("buyer@example.com").Expect(201)
		s.Write(func(tx *database.Tx) error {
			return tx.ExecAll(ctx, "CREATE TABLE venta (cliente_id uuid REFERENCES cliente (id))",
				"INSERT INTO venta SELECT id FROM cliente WHERE email = 'buyer@example.com'")
		})
		purgeUnverifiedAfter(s, 2*week)
		expectAccounts(s, "")
		kept := s.DB.Cliente.Query().Where(cliente.TipoClienteEQ(cliente.TipoClienteSIN_CUENTA), cliente.TieneCuenta(false))
		apptest.Equal(t, "customers without an account", kept.CountX(ctx), 2)
		s.Register("known@example.com").Expect(201)
	}, "AUTH_UNVERIFIED_RETENTION_DAYS=7")
}

func TestARegistrationExpiresAfterItsAddressIsForgotten(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register("ana@example.com").Expect(201)
		s.Time.Advance(week / 2)
		_, err := s.Operations.RunJob(t.Context(), apptest.Operator, "forget-addresses")
		apptest.Must(t, err)
		apptest.Equal(t, "its address", s.Logged("account_registered")[0].IPAddress, "")
		purgeUnverifiedAfter(s, week)
		expectAccounts(s, "")
	}, "AUTH_UNVERIFIED_RETENTION_DAYS=7", "AUTH_AUDIT_ADDRESS_DAYS=1")
}
