package mfa_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/oidctest"
)

const (
	ana         = "ana@example.com"
	luis        = "luis@example.com"
	newPassword = "Distinta-1357"
	wrong       = "aaaa-aaaa-aaaa-aaaa"
)

// firstStep gives the password and returns the mfa_token.
func firstStep(s *apptest.Service, email string) string {
	s.T.Helper()
	return s.Login(email, apptest.Password).Refused(http.StatusForbidden, fault.MFARequired).Field("mfa_token")
}

func secondStep(s *apptest.Service, mfaToken, code string) apptest.Response {
	s.T.Helper()
	return s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": mfaToken, "code": code})
}

func loginWith(s *apptest.Service, email, code string) apptest.Response {
	s.T.Helper()
	return secondStep(s, firstStep(s, email), code)
}

func hasBothFactors(t *testing.T, accessToken string) {
	t.Helper()
	apptest.Equal(t, "amr", oidctest.Claim(accessToken, "amr"), `["pwd","otp","mfa"]`)
}

// The code was worked out apart, with Python's hmac module.
func TestTheTestAppFollowsRFC6238(t *testing.T) {
	apptest.Equal(t, "the code", mfatest.CodeAt([]byte("a secret for one test"), time.Unix(1_780_000_000, 0)), "755664")
}

func TestLoginTakesACodeOfEitherKindOnce(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		app := mfatest.Enrol(s, user)
		loginWith(s, ana, app.Code(0)).Refused(http.StatusUnauthorized, fault.InvalidCredentials).Has("details.0.field", "code")

		mfaToken, code := firstStep(s, ana), app.Next()
		secondStep(s, mfaToken, wrong).Refused(http.StatusUnauthorized, fault.InvalidCredentials)
		tokens := secondStep(s, mfaToken, code[:3]+" "+code[3:]).OK()
		hasBothFactors(t, tokens.Field("access_token"))
		hasBothFactors(t, s.Refresh(tokens.Field("refresh_token")).OK().Field("access_token"))
		secondStep(s, mfaToken, app.Code(1)).Refused(http.StatusUnauthorized, fault.Unauthenticated)
		loginWith(s, ana, code).Refused(http.StatusUnauthorized, fault.InvalidCredentials)

		loginWith(s, ana, strings.NewReplacer("O", "0", "L", "1").Replace(strings.ToUpper(app.Recovery[3]))).OK()
		loginWith(s, ana, app.Recovery[3]).Refused(http.StatusUnauthorized, fault.InvalidCredentials)
		user.Get("/auth/mfa").OK().Has("enabled", "true").Has("recovery_codes_left", "9")
		loginWith(s, ana, mfatest.Enrol(s, s.Customer(luis)).Recovery[0]).Refused(http.StatusUnauthorized, fault.InvalidCredentials)

		apptest.Equal(t, "accepted, with the two enrolments", len(s.Logged("2fa_verified")), 4)
		apptest.Equal(t, "refused", len(s.Logged("2fa_failed")), 5)
	})
}

func TestOneStepOfDriftIsAllowed(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		app := mfatest.Enrol(s, s.Customer(ana))
		s.Time.Advance(time.Hour)
		app.Next()
		loginWith(s, ana, app.Code(-2)).Expect(http.StatusUnauthorized)
		loginWith(s, ana, app.Code(2)).Expect(http.StatusUnauthorized)
		loginWith(s, ana, app.Code(-1)).OK()
		loginWith(s, ana, app.Code(1)).OK()
		loginWith(s, ana, app.Code(0)).Expect(http.StatusUnauthorized)
	})
}

func TestACodeWorksOnceInParallel(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		app := mfatest.Enrol(s, s.Customer(ana))
		for _, code := range []string{app.Next(), app.Recovery[0]} {
			var mfaTokens []string
			for range 8 {
				mfaTokens = append(mfaTokens, firstStep(s, ana))
			}
			outcomes := apptest.Race(8, func(i int) apptest.Response { return secondStep(s, mfaTokens[i], code) })
			if outcomes["200"] != 1 || outcomes["INVALID_CREDENTIALS"] != 7 {
				t.Errorf("one code, eight tokens: %v", outcomes)
			}
		}
		mfaToken := firstStep(s, ana)
		outcomes := apptest.Race(8, func(i int) apptest.Response { return secondStep(s, mfaToken, app.Recovery[i+1]) })
		if outcomes["200"] != 1 || outcomes["UNAUTHENTICATED"] != 7 {
			t.Errorf("one token, eight codes: %v", outcomes)
		}
	}, "MAX_INTENTOS_LOGIN=20")
}

func TestWrongCodesLockAndAPasswordDoesNotClearTheirCount(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		app := mfatest.Enrol(s, s.Customer(ana))
		early := firstStep(s, ana)
		for range 5 {
			loginWith(s, ana, wrong).Refused(http.StatusUnauthorized, fault.InvalidCredentials)
		}
		secondStep(s, early, app.Next()).Refused(http.StatusForbidden, fault.AccountLocked)
		s.Login(ana, apptest.Password).Refused(http.StatusForbidden, fault.AccountLocked)

		s.Time.Advance(time.Hour)
		mfaToken := firstStep(s, ana)
		outcomes := apptest.Race(20, func(int) apptest.Response { return secondStep(s, mfaToken, wrong) })
		if outcomes["INVALID_CREDENTIALS"] != 5 || outcomes["ACCOUNT_LOCKED"] != 15 {
			t.Errorf("parallel guesses: %v", outcomes)
		}
	}, "MAX_INTENTOS_LOGIN=5")
}

func TestAResetGivesNoFreshGuessesAtTheSecondFactor(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		app := mfatest.Enrol(s, s.Customer(ana))
		serial := 0
		// guess resets the password, tries up to this many codes, and returns how many got a verdict.
		guess := func(codes int) (judged int) {
			serial++
			password := fmt.Sprint("Renovada-", serial)
			s.ResetPassword(ana, password)
			for mfaToken := s.Login(ana, password).Field("mfa_token"); mfaToken != "" && judged < codes; judged++ {
				if secondStep(s, mfaToken, wrong).Outcome() != string(fault.InvalidCredentials) {
					break
				}
			}
			return judged
		}
		lockByPassword := func() {
			for range s.Config.Policy.MaxLoginAttempts {
				s.Login(ana, "Equivocada-1")
			}
			s.Login(ana, "Equivocada-1").Refused(http.StatusForbidden, fault.AccountLocked)
		}

		apptest.Equal(t, "first guesses", guess(2), 2)
		apptest.Equal(t, "guesses after a reset", guess(2), 2)
		lockByPassword()
		apptest.Equal(t, "guesses after a lock that a password finished", guess(5), 1)
		apptest.Equal(t, "guesses after a lock for codes", guess(5), 0)

		s.Time.Advance(time.Hour)
		apptest.Equal(t, "guesses once the lock has run out", guess(4), 4)
		s.ResetPassword(ana, apptest.Password)
		loginWith(s, ana, app.Next()).OK()

		// A stranger's wrong passwords still keep nobody out for longer than a reset takes.
		lockByPassword()
		apptest.Equal(t, "guesses after a whole sign-in", guess(9), 5)
	}, "MAX_INTENTOS_LOGIN=5", "RATE_LIMIT_RECUPERACION_POR_HORA=100")
}

func TestTheMFATokenIsGoodForNothingElse(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		app := mfatest.Enrol(s, user)
		mfaToken := firstStep(s, ana)
		half := s.As(mfaToken)
		half.Get("/auth/me").Expect(http.StatusUnauthorized)
		half.Post("/auth/change-password", apptest.JSON{"new_password": newPassword}).Expect(http.StatusUnauthorized)
		half.Post("/auth/mfa/totp", apptest.JSON{"password": apptest.Password}).Expect(http.StatusUnauthorized)
		half.Post("/auth/mfa/totp/confirm", apptest.JSON{"code": app.Next()}).Expect(http.StatusUnauthorized)
		s.Refresh(mfaToken).Expect(http.StatusUnauthorized)
		secondStep(s, user.AccessToken, app.Next()).Refused(http.StatusUnauthorized, fault.Unauthenticated)
		secondStep(s, mfaToken, " ").Refused(http.StatusBadRequest, fault.ValidationFailed).Has("details.0.field", "code")
		secondStep(s, mfaToken, "\x00ñ"+strings.Repeat("9", 9000)).Refused(http.StatusUnauthorized, fault.InvalidCredentials)

		s.Time.Advance(5 * time.Minute)
		secondStep(s, mfaToken, app.Next()).Refused(http.StatusUnauthorized, fault.Unauthenticated)
	})
}

func TestNeitherAResetNorAForcedChangeGetsAround(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		app := mfatest.Enrol(s, s.Employee("", luis))
		s.Time.Advance(400 * 24 * time.Hour)
		stale := s.Login(luis, apptest.Password).Refused(http.StatusForbidden, fault.MFARequired).Has("temp_token", "").Field("mfa_token")
		tempToken := loginWith(s, luis, app.Next()).Refused(http.StatusForbidden, fault.PasswordChangeRequired).Field("temp_token")
		s.As(tempToken).Post("/auth/change-password", apptest.JSON{"new_password": newPassword}).OK()
		secondStep(s, stale, app.Next()).Refused(http.StatusUnauthorized, fault.Unauthenticated)
		s.Login(luis, newPassword).Refused(http.StatusForbidden, fault.MFARequired)

		s.ResetPassword(luis, "Tercera-9753")
		s.Login(luis, "Tercera-9753").Refused(http.StatusForbidden, fault.MFARequired)
	})
}

func TestTheSecondStepTakesTheCookieAndCountsAgainstTheLimit(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		app := mfatest.Enrol(s, s.Customer(ana))
		s.Time.Advance(2 * time.Minute)
		form := apptest.JSON{"mfa_token": firstStep(s, ana), "code": app.Recovery[0], "use_cookie": true}
		s.With("Origin", "https://elsewhere.example").Post("/auth/login/mfa", form).Refused(http.StatusForbidden, fault.Forbidden)
		if cookie := s.Post("/auth/login/mfa", form).OK().Has("refresh_token", "").Header.Get("Set-Cookie"); !strings.HasPrefix(cookie, "refresh_token=") {
			t.Errorf("Set-Cookie: %s", cookie)
		}
		s.Post("/auth/login/mfa", form).Refused(http.StatusTooManyRequests, fault.RateLimitExceeded)
	}, "RATE_LIMIT_LOGIN_POR_MINUTO=2")
}
