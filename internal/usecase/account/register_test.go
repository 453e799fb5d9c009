package account_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/account"
)

const ana = "ana@example.com"

func verify(s *apptest.Service, token string) apptest.Response {
	s.T.Helper()
	return s.Post("/auth/verify-email", apptest.JSON{"token": token})
}

func TestOneOfParallelRegistrationsWins(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		spellings := []string{"josé@münchen.example", "JOSÉ@MÜNCHEN.example", " jose\u0301@xn--mnchen-3ya.example "}
		outcomes := apptest.Race(12, func(i int) apptest.Response { return s.Register(spellings[i%len(spellings)]) })
		apptest.Equal(t, "winners", outcomes["201"], 1)
		apptest.Equal(t, "losers", outcomes["EMAIL_ALREADY_EXISTS"], 11)
		apptest.Equal(t, "customers", s.DB.Cliente.Query().CountX(t.Context()), 1)
		apptest.Equal(t, "key version", s.Row("josé@xn--mnchen-3ya.example").ID.Version(), 7)

		s.Register("jo.sé@münchen.example").Expect(201)
		s.Register("josé+tienda@münchen.example").Expect(201)
	})
}

func TestAnEmailIsUniqueAcrossTenantsAndKindsOfUser(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		acme := s.Tenant("acme", nil)
		s.Employee("acme", ana)
		s.Register(ana).Refused(409, fault.EmailAlreadyExists)

		s.With("Host", "acme.example.com").Register("eva@example.com").Expect(201)
		apptest.Equal(t, "tenant by subdomain", s.Row("eva@example.com").OrganizacionID, acme)
		form := apptest.JSON{"email": "luis@example.com", "password": apptest.Password, "nombre": "L", "apellido": "V", "organizacion": "nadie"}
		s.Post("/auth/register", form).Refused(400, fault.ValidationFailed).Has("details.0.field", "organizacion")
		form["organizacion"], form["nombre_usuario"] = "acme", "luis"
		s.Post("/auth/register", form).Expect(201)
		form["email"] = "otro@example.com"
		s.Post("/auth/register", form).Refused(409, fault.Conflict).Has("details.0.field", "nombre_usuario")
	})
}

func TestRegisteringConvertsTheShopsCustomer(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Write(func(tx *database.Tx) error {
			return tx.Cliente.Create().SetEmail("Ana@Example.com").SetNombre("Ana María").SetApellido("Ruiz").SetTelefono("555").Exec(t.Context())
		})
		employee := account.NewEmployee{Profile: person.Profile{Email: ana, Name: "Ana", Surname: "Otra"}}
		_, err := s.Accounts.CreateEmployee(t.Context(), apptest.Operator, employee)
		apptest.Equal(t, "an employee with the customer's email", fault.CodeOf(err), fault.EmailAlreadyExists)

		s.Register(ana).Expect(201)
		customer := s.DB.Cliente.Query().OnlyX(t.Context())
		apptest.Equal(t, "customer", *s.Row(ana).ClienteID, customer.ID)
		apptest.Equal(t, "its row", fmt.Sprintln(customer.TieneCuenta, customer.TipoCliente, customer.Nombre, customer.Telefono), "true CON_CUENTA Ana María 555\n")
	})
}

func TestVerificationTokens(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		resend := func() string {
			s.Post("/auth/resend-verification", apptest.JSON{"email": ana}).OK().Has("message", "Email de verificación reenviado")
			return s.Mail.Wait(t, ana, mail.Verify).Token()
		}
		s.Register(ana).Expect(201)
		expired := s.Mail.Wait(t, ana, mail.Verify).Token()
		s.Time.Advance(24 * time.Hour)
		verify(s, expired).Refused(400, fault.TokenExpired)

		superseded, good := resend(), resend()
		verify(s, superseded).Refused(400, fault.TokenInvalid)
		verify(s, "not a token").Refused(400, fault.TokenInvalid)
		verify(s, uuid.NewString()).Refused(404, fault.TokenNotFound)
		s.Post("/auth/reset-password", apptest.JSON{"token": good, "new_password": "Renovada-97"}).Refused(400, fault.TokenInvalid)

		outcomes := apptest.Race(6, func(int) apptest.Response { return verify(s, good) })
		apptest.Equal(t, "verifications", outcomes["200"], 1)
		apptest.Equal(t, "refusals", outcomes["TOKEN_ALREADY_USED"], 5)
		apptest.Equal(t, "state", s.Row(ana).Estado, cuentausuario.EstadoACTIVA)
	})
}

func TestMailWaitsForADeadServerAndKeepsItsTokenSecret(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Mail.Stop()
		s.With("Accept-Language", "en").Register(ana).Expect(201)
		apptest.Must(t, s.Outbox.Drain(t.Context()))
		whileQueued := s.Dump()

		s.Mail.Restart()
		received := s.Mail.Wait(t, ana, mail.Verify)
		s.Get(strings.TrimPrefix(received.Link, s.URL))
		verify(s, received.Token()).OK()
		if strings.Contains(whileQueued+s.Dump()+s.Logs.String(), received.Token()) {
			t.Error("the token is readable in the database or the log")
		}
		if !strings.Contains(strings.ToLower(received.Subject), "your") {
			t.Errorf("the subject is not in English: %s", received.Subject)
		}
	})
}
