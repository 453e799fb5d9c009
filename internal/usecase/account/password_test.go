package account_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/session"
)

func resetLink(s *apptest.Service, email string) string {
	s.T.Helper()
	s.Post("/auth/forgot-password", apptest.JSON{"email": email}).OK()
	return s.Mail.Wait(s.T, email, mail.Reset).Token()
}

func reset(s *apptest.Service, token, to string) apptest.Response {
	s.T.Helper()
	return s.Post("/auth/reset-password", apptest.JSON{"token": token, "new_password": to})
}

func change(user apptest.User, from, to string) apptest.Response {
	user.T.Helper()
	return user.Post("/auth/change-password", apptest.JSON{"current_password": from, "new_password": to})
}

func TestOneOfParallelResetsWins(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register(ana).Expect(201)
		token := resetLink(s, ana)
		reset(s, token, "corta").Refused(400, fault.WeakPassword).Has("details.0.field", "new_password")

		outcomes := apptest.Race(10, func(i int) apptest.Response { return reset(s, token, fmt.Sprint("Renovada-", i%2)) })
		apptest.Equal(t, "winners", outcomes["200"], 1)
		apptest.Equal(t, "losers", outcomes["TOKEN_ALREADY_USED"], 9)
		// The reset proved the mailbox, so the winner's password logs in with no verification.
		logins := apptest.Race(2, func(i int) apptest.Response { return s.Login(ana, fmt.Sprint("Renovada-", i)) })
		apptest.Equal(t, "passwords that work", logins["200"], 1)
	})
}

func TestWhatVoidsAResetLink(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		older, newer := resetLink(s, ana), resetLink(s, ana)
		reset(s, older, "Renovada-1").Refused(400, fault.TokenInvalid)
		change(user, apptest.Password, "Renovada-2").OK()
		reset(s, newer, "Renovada-1").Refused(400, fault.TokenInvalid)

		late := resetLink(s, ana)
		s.Time.Advance(time.Hour)
		reset(s, late, "Renovada-1").Refused(400, fault.TokenExpired).Has("message", "Token expirado")

		misdirected := resetLink(s, ana)
		_, err := s.Accounts.EditProfile(t.Context(), apptest.Operator, user.ID, account.ProfileEdit{Email: new("nueva@example.com")})
		apptest.Must(t, err)
		s.Mail.Wait(t, ana, mail.EmailChanged)
		reset(s, misdirected, "Renovada-1").Refused(400, fault.TokenInvalid)
		apptest.Equal(t, "failures logged", len(s.Logged("password_reset_complete_failed")), 4)
	})
}

func TestLinkRequestsAnswerAlikeForAnyEmail(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register(ana).Expect(201)
		for path, limit := range map[string]int{"/auth/forgot-password": 3, "/auth/resend-verification": 5} {
			for i := range limit + 1 {
				known, unknown := s.Post(path, apptest.JSON{"email": strings.ToUpper(ana)}), s.Post(path, apptest.JSON{"email": "nadie@example.com"})
				unknown.Expect(known.Status).Has("message", known.Field("message"))
				apptest.Equal(t, path+" is limited", known.Status == 429, i == limit)
			}
		}
		apptest.Must(t, s.Outbox.Drain(t.Context()))
		apptest.Equal(t, "mails, all to the one account", len(s.Mail.All()), 1+3+5)
		s.Time.Advance(time.Hour)
		s.Post("/auth/forgot-password", apptest.JSON{"email": ana}).OK()
		s.Post("/auth/resend-verification", apptest.JSON{"email": ana}).Expect(429)
	})
}

func TestTheLastThreePasswordsCannotReturn(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user, other := s.Customer(ana), s.NewSession(ana)
		change(user, apptest.Password, apptest.Password).Refused(400, fault.PasswordReused)
		change(user, apptest.Password, "Renovada-2").OK().Has("message", "Contraseña cambiada exitosamente")
		other.Get("/auth/me").Refused(401, fault.SessionInvalid)
		s.Mail.Wait(t, ana, mail.PasswordChanged)

		change(user, "Renovada-2", "Renovada-3").OK()
		change(user, "Renovada-3", apptest.Password).Refused(400, fault.PasswordReused)
		reset(s, resetLink(s, ana), "Renovada-2").Refused(400, fault.PasswordReused)
		// The history is no oracle for someone who does not know the current password.
		change(user, "Incorrecta-1", "Renovada-2").Refused(401, fault.InvalidCredentials)
		change(user, "Renovada-3", "Renovada-4").OK()
		change(user, "Renovada-4", apptest.Password).OK()
	})
}

func TestOtherSessionsEndOrCanBeEndedWhenAFactorChanges(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user, other := s.Customer(ana), s.NewSession(ana)
		mfatest.Enrol(s, user)
		for _, listed := range apptest.Decode[[]session.Info](user.Get("/auth/sessions").OK()) {
			if !listed.Current {
				user.Delete("/auth/sessions/" + listed.ID.String()).Expect(204)
			}
		}
		other.Get("/auth/me").Refused(401, fault.SessionInvalid)
		user.Get("/auth/me").OK()

		const luis = "luis@example.com"
		user, other = s.Customer(luis), s.NewSession(luis)
		change(user, apptest.Password, "Renovada-1").OK()
		s.Refresh(other.RefreshToken).Refused(401, fault.SessionInvalid)
		user.Get("/auth/me").OK()

		reset(s, resetLink(s, luis), "Renovada-2").OK()
		s.Refresh(user.RefreshToken).Refused(401, fault.SessionInvalid)
	})
}

func TestOtherSessionsCanOutliveAChange(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user, other := s.Customer(ana), s.NewSession(ana)
		change(user, apptest.Password, "Renovada-2").OK()
		other.Get("/auth/me").OK()
	}, "AUTH_PASSWORD_CHANGE_ENDS_SESSIONS=false")
}

func TestPasswordsAreComposedButNeverTrimmedOrCut(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		change(user, apptest.Password, " N\u0303andú 2468 ").OK()
		s.Login(ana, " Ñandú 2468 ").OK()
		s.Login(ana, "Ñandú 2468").Expect(401)

		longest := "Aa1" + strings.Repeat("x", 69)
		change(user, " Ñandú 2468 ", longest+"x").Refused(400, fault.WeakPassword)
		change(user, " Ñandú 2468 ", longest).OK()
		s.Login(ana, longest+"x").Expect(401)
		s.Login(ana, longest).OK()
	})
}

func TestAPasswordThatWasRightAMomentAgoIsNoGuess(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		seen := s.Row(ana)
		change(user, apptest.Password, "Renovada-2").OK()
		// A comparison that matched before the change gets its verdict after it.
		err := s.DB.Tx(t.Context(), func(tx *database.Tx) error {
			account, err := person.Lock(t.Context(), tx, user.ID)
			apptest.Must(t, err)
			return s.Accounts.Judge.Verdict(t.Context(), tx, actor.Actor{}, audit.Entry{Type: audit.Login, Account: account}, seen, true)
		})
		apptest.Equal(t, "verdict", fault.CodeOf(err), fault.InvalidCredentials)
		apptest.Equal(t, "guesses counted", s.Row(ana).IntentosFallidos, 0)
	})
}
