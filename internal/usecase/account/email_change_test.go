package account_test

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mailtest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/importer"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

const (
	oldEmail   = "old@example.com"
	otherEmail = "other@example.com"
)

func askToMove(user apptest.Client, to string) apptest.Response {
	return user.Post("/auth/me/email", apptest.JSON{"email": to, "password": apptest.Password})
}

func useLink(s *apptest.Service, path string, letter mailtest.Mail) apptest.Response {
	return s.Post("/auth/"+path, apptest.JSON{"token": letter.Token(), "new_password": "Distinta-1357"})
}

// moveAccount changes an email, and returns the mail that can undo it.
func moveAccount(s *apptest.Service, user apptest.Client, from, to string) mailtest.Mail {
	s.T.Helper()
	askToMove(user, to).OK()
	useLink(s, "confirm-email", s.Mail.Wait(s.T, to, mail.ConfirmEmail)).OK()
	return s.Mail.Wait(s.T, from, mail.RevertEmail)
}

func TestAnEmailChangesOnlyWhenTheNewMailboxConfirms(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(oldEmail)
		user.Post("/auth/me/email", apptest.JSON{"email": otherEmail, "password": "Equivocada-1"}).Refused(401, fault.InvalidCredentials)
		user.Post("/auth/me/email", apptest.JSON{"email": otherEmail}).Refused(400, fault.ValidationFailed)
		askToMove(user.Client, oldEmail).Refused(400, fault.ValidationFailed)
		askToMove(s.Employee("", "staff@example.com").Client, otherEmail).Refused(403, fault.Forbidden)

		askToMove(user.Client, "typo@example.com").OK()
		askToMove(user.Client, " Other@Example.com").OK()
		useLink(s, "confirm-email", s.Mail.Wait(t, "typo@example.com", mail.ConfirmEmail)).Refused(400, fault.TokenInvalid)
		s.Post("/auth/forgot-password", apptest.JSON{"email": oldEmail}).OK()
		letter := s.Mail.Wait(t, otherEmail, mail.ConfirmEmail)
		s.Get(strings.TrimPrefix(letter.Link, s.URL)).OK()
		user.Get("/auth/me").Has("email", oldEmail)

		apptest.Equal(t, "uses", apptest.Race(3, func(int) apptest.Response { return useLink(s, "confirm-email", letter) })["200"], 1)
		user.Get("/auth/me").Has("email", otherEmail)
		s.Login(otherEmail, apptest.Password).OK()
		useLink(s, "reset-password", s.Mail.Wait(t, oldEmail, mail.Reset)).Refused(400, fault.TokenInvalid)
		useLink(s, "revert-email", letter).Refused(400, fault.TokenInvalid)
		apptest.Equal(t, "audit rows", len(s.Logged("email_changed")), 1)

		user.Do("DELETE", "/auth/me", apptest.JSON{"password": apptest.Password}).Expect(204)
		for _, email := range []string{oldEmail, otherEmail, "typo@example.com"} {
			apptest.Equal(t, email+" is in the database", strings.Contains(s.Dump(), email), false)
		}
	})
}

func TestATakenAddressShowsNowhere(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(otherEmail)
		seen := func(email, wanted string) string {
			user := s.Customer(email)
			answer := askToMove(user.Client, wanted).OK()
			data := user.Get("/auth/me/export")
			return string(answer.Body) + data.Field("enlaces.0.estado") + data.Field("actividad.#") + user.Get("/auth/activity").Field("0.evento")
		}
		apptest.Equal(t, "what the asker sees", seen("a@example.com", otherEmail), seen(oldEmail, "free@example.com"))
		letter := s.Mail.Wait(t, "free@example.com", mail.ConfirmEmail)
		apptest.Must(t, s.Outbox.Drain(t.Context()))
		apptest.Equal(t, "mails, of which none to the taken address", len(s.Mail.All()), 1)

		s.Customer("free@example.com")
		useLink(s, "confirm-email", letter).Refused(409, fault.EmailAlreadyExists)
	})
}

func TestAChangeOfEmailTakesTheSecondFactorAndDiesWithItsSessions(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(oldEmail)
		app := mfatest.Enrol(s, user)
		askToMove(user.Client, otherEmail).Refused(403, fault.Forbidden).Has("details.0.code", session.StaleSignIn)

		half := s.Login(oldEmail, apptest.Password).Field("mfa_token")
		proved := s.As(s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": half, "code": app.Next()}).OK().Field("access_token"))
		askToMove(proved, otherEmail).OK()
		s.Time.Advance(session.FreshFor)
		askToMove(proved, otherEmail).Refused(403, fault.Forbidden)

		user.Delete("/auth/sessions").OK()
		useLink(s, "confirm-email", s.Mail.Wait(t, otherEmail, mail.ConfirmEmail)).Refused(400, fault.TokenInvalid)

		askToMove(s.Customer("third@example.com").Client, otherEmail).OK()
		_, err := s.Sessions.RevokeMany(t.Context(), apptest.Operator, session.Scope{UserType: "CLIENTE"}, "", func(int) {})
		apptest.Must(t, err)
		useLink(s, "confirm-email", s.Mail.Wait(t, otherEmail, mail.ConfirmEmail)).Refused(400, fault.TokenInvalid)
	})
}

func TestAChangeOfEmailTakesThePasskeyThatIsTheRequiredFactor(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		key := passkeytest.New(s).AddTo(s.Customer(oldEmail).Client)
		_, err := s.Tenants.Update(t.Context(), apptest.Operator, 1, tenant.TenantEdit{Policy: config.Overrides{"AUTH_CUSTOMER_MFA_REQUIRED": "true"}})
		apptest.Must(t, err)
		proved := s.As(key.Login().OK().Field("access_token"))
		askToMove(proved, otherEmail).OK()
		s.Time.Advance(session.FreshFor)
		askToMove(proved, otherEmail).Refused(403, fault.Forbidden).Has("details.0.code", session.StaleSignIn)
	})
}

func TestAKnownCustomersDetailsDoNotFollowAnUnprovedAccountToAnotherMailbox(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Write(func(tx *database.Tx) error {
			return tx.Cliente.Create().SetNombre("Conocida").SetApellido("Reservada").SetEmail(oldEmail).Exec(t.Context())
		})
		s.Register(oldEmail).Expect(201)
		apptest.Must(t, person.Change(t.Context(), s.DB, s.Row(oldEmail).ID, func(tx *database.Tx, row *ent.CuentaUsuario) error {
			return s.Accounts.MarkVerifiedElsewhere(t.Context(), tx, apptest.Operator, row)
		}))
		askToMove(s.NewSession(oldEmail).Client, otherEmail).Refused(403, fault.Forbidden)

		s.Post("/auth/forgot-password", apptest.JSON{"email": oldEmail}).OK()
		useLink(s, "reset-password", s.Mail.Wait(t, oldEmail, mail.Reset)).OK()
		owner := s.As(s.Login(oldEmail, "Distinta-1357").OK().Field("access_token"))
		owner.Post("/auth/me/email", apptest.JSON{"email": otherEmail, "password": "Distinta-1357"}).OK()
	})
}

func TestTheOldMailboxTakesAStolenAccountBack(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		owner, thief := s.Customer(oldEmail), s.NewSession(oldEmail)
		own := passkeytest.New(s).AddTo(owner.Client)
		undo := moveAccount(s, thief.Client, oldEmail, otherEmail)
		thiefsUndo := moveAccount(s, thief.Client, otherEmail, "third@example.com")
		planted := passkeytest.New(s).AddTo(thief.Client)
		app := oidctest.Add(s, apps.NewApp{ThirdParty: true})
		oidctest.SignedIn(s, "third@example.com").Open(app.Request()).Decide("allow").Code()
		mfatest.Enrol(s, thief)
		s.Write(func(tx *database.Tx) error {
			return tx.Cliente.Create().SetNombre("Ana").SetApellido("Invitada").SetEmail(oldEmail).Exec(t.Context())
		})

		s.Time.Advance(7*24*time.Hour - time.Hour)
		live := s.As(planted.Login().OK().Field("access_token"))
		useLink(s, "revert-email", undo).OK()
		live.Get("/auth/me").Refused(401, fault.SessionInvalid)
		s.Login(oldEmail, apptest.Password).Refused(401, fault.InvalidCredentials)
		planted.Login().Refused(401, fault.InvalidCredentials)
		useLink(s, "revert-email", thiefsUndo).Refused(400, fault.TokenInvalid)
		useLink(s, "revert-email", undo).Refused(400, fault.TokenAlreadyUsed)

		s.As(own.Login().OK().Field("access_token")).Get("/auth/me/apps").Has("aplicaciones", "[]")
		useLink(s, "reset-password", s.Mail.Wait(t, oldEmail, mail.EmailRestored)).OK()
		s.Login(oldEmail, "Distinta-1357").OK()
	})
}

func TestTheOldAddressIsKeptForSevenDays(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		undo := moveAccount(s, s.Customer(oldEmail).Client, oldEmail, otherEmail)
		s.Register(oldEmail).Refused(409, fault.EmailAlreadyExists)
		_, err := s.Accounts.EditProfile(t.Context(), apptest.Operator, s.Customer("third@example.com").ID, account.ProfileEdit{Email: new(oldEmail)})
		apptest.Equal(t, "staff giving it away", fault.CodeOf(err), fault.EmailAlreadyExists)
		const rows = "email\n" + oldEmail + "\nfourth@example.com\n"
		report, err := s.Import.Run(t.Context(), apptest.Operator, importer.Request{File: io.NewSectionReader(strings.NewReader(rows), 0, int64(len(rows)))})
		apptest.Must(t, err)
		apptest.Equal(t, "rows imported, of it and another", report.Imported, 1)

		s.Time.Advance(7 * 24 * time.Hour)
		useLink(s, "revert-email", undo).Refused(400, fault.TokenExpired)
		s.Register(oldEmail).Expect(201)
	})
}
