package apptest

import (
	"cmp"
	"strings"
	"time"

	"github.com/google/uuid"
	"golang.org/x/crypto/bcrypt"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

// Password is the password of everyone whom this package creates.
const Password = "Correcta-2468"

// User is someone who is signed in, and a client that sends their access token.
type User struct {
	Client
	ID                        uuid.UUID
	Email                     string
	AccessToken, RefreshToken string
}

// Register registers a customer over the API, and leaves the email unverified.
func (c Client) Register(email string) Response {
	c.T.Helper()
	return c.Post("/auth/register", JSON{"email": email, "password": Password, "nombre": "Ana", "apellido": "Ruiz"})
}

// Login tries a password.
func (c Client) Login(email, password string) Response {
	c.T.Helper()
	return c.Post("/auth/login", JSON{"email": email, "password": password})
}

// Refresh tries a refresh token.
func (c Client) Refresh(token string) Response {
	c.T.Helper()
	return c.Post("/auth/refresh", JSON{"refresh_token": token})
}

// NewSession logs in with Password.
func (c Client) NewSession(email string) User {
	c.T.Helper()
	tokens := c.Login(email, Password).OK()
	user := User{Email: email, AccessToken: tokens.Field("access_token"), RefreshToken: tokens.Field("refresh_token")}
	user.Client = c.As(user.AccessToken)
	user.ID = uuid.MustParse(user.Get("/auth/me").OK().Field("account_id"))
	return user
}

// Customer creates a verified customer of the first tenant, and signs them in.
func (s *Service) Customer(email string) User {
	s.T.Helper()
	s.Create("", person.New{Profile: person.Profile{Email: email, Name: "Ana", Surname: "Ruiz"}})
	return s.NewSession(email)
}

// Employee creates an employee of a tenant ("" is the first) with a current password and
// these roles, and signs them in.
func (s *Service) Employee(tenant, email string, roles ...string) User {
	s.T.Helper()
	id := s.Create(tenant, person.New{Profile: person.Profile{Email: email, Name: "Luis", Surname: "Vega"}, Employee: true})
	for _, role := range roles {
		Must(s.T, s.Roles.Grant(s.T.Context(), Operator, id, role, time.Time{}))
	}
	return s.NewSession(email)
}

// Create makes a verified account with no mail, and with Password unless a hash is given.
func (s *Service) Create(tenant string, in person.New) (id uuid.UUID) {
	s.T.Helper()
	ctx := s.T.Context()
	hash, err := bcrypt.GenerateFromPassword([]byte(Password), bcrypt.MinCost)
	Must(s.T, err)
	in.Tenant, err = policy.Tenant(ctx, s.DB.Client, tenant, "")
	Must(s.T, err)
	in.PasswordHash, in.Verified = cmp.Or(in.PasswordHash, string(hash)), true
	s.Write(func(tx *database.Tx) error {
		account, err := s.Accounts.Create(ctx, tx, Operator, in)
		if err == nil {
			id = account.ID
		}
		return err
	})
	return id
}

// ResetPassword does all that someone who holds the mailbox can: it asks for a link, and uses it.
func (s *Service) ResetPassword(email, password string) {
	s.T.Helper()
	s.Post("/auth/forgot-password", JSON{"email": email}).OK()
	s.Post("/auth/reset-password", JSON{"token": s.Mail.Wait(s.T, email, mail.Reset).Token(), "new_password": password}).OK()
}

// Tenant creates a tenant whose code is its subdomain too, and returns its id.
func (s *Service) Tenant(code string, overrides config.Overrides) (id int) {
	s.T.Helper()
	s.Write(func(tx *database.Tx) error {
		row, err := tx.Organizacion.Create().SetCodigo(code).SetSubdominio(code).SetRazonSocial(strings.ToUpper(code)).
			SetPolitica(overrides).Save(s.T.Context())
		if err == nil {
			id = row.ID
		}
		return err
	})
	return id
}

// Write changes the database behind the service's back.
func (s *Service) Write(change func(tx *database.Tx) error) {
	s.T.Helper()
	Must(s.T, s.DB.Tx(s.T.Context(), change))
}

// Row reads an account from the database.
func (s *Service) Row(email string) *ent.CuentaUsuario {
	s.T.Helper()
	account, err := person.Find(s.T.Context(), s.DB.Client, cuentausuario.Email(email))
	Must(s.T, err)
	return account
}

// Logged returns the audit rows of an event, such as "login_failed", oldest first.
func (s *Service) Logged(name string) []*ent.LogAutenticacion {
	s.T.Helper()
	event, known := audit.EventNamed(name)
	if !known {
		s.T.Fatalf("there is no event %q", name)
	}
	rows, err := s.DB.LogAutenticacion.Query().Where(event.Rows()).Order(ent.Asc(logautenticacion.FieldID)).All(s.T.Context())
	Must(s.T, err)
	return rows
}

// Dump is every row of the database, as text.
func (s *Service) Dump() string { s.T.Helper(); return dbtest.Dump(s.T, s.Config.Database) }
