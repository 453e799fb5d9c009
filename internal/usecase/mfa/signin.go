package mfa

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// MethodOTP is the amr value of a one-time code, from the app or for recovery.
const MethodOTP = "otp"

func withFactor(progress challenge.Progress) challenge.Progress {
	progress.Methods = slices.Concat(progress.Methods, []string{MethodOTP, session.MethodSecondFactor})
	return progress
}

// Awaits reports why a token is not that of a live sign-in at this step, or nil if it is.
func (s *Service) Awaits(ctx context.Context, mfaToken string, step challenge.Kind) error {
	_, err := challenge.Find(ctx, s.DB.Client, mfaToken, s.Clock.Now(), step)
	return err
}

// AwaitsCode reports whether the second step of a sign-in can be a code. If not, it must be a passkey.
func (s *Service) AwaitsCode(ctx context.Context, mfaToken string) (bool, error) {
	pending, err := challenge.Find(ctx, s.DB.Client, mfaToken, s.Clock.Now(), challenge.SecondFactor)
	if err != nil {
		return false, err
	}
	account, err := person.Get(ctx, s.DB.Client, pending.Account)
	return err == nil && account.MfaActivo, err
}

// Login goes on with a sign-in that was refused with MFARequired. A wrong code leaves the token good for another try.
func (s *Service) Login(ctx context.Context, by actor.Actor, mfaToken, code string) (session.Tokens, error) {
	if mfaToken == "" {
		return session.Tokens{}, fault.Invalid(fault.Required("mfa_token"))
	}
	if err := requireCode(code); err != nil {
		return session.Tokens{}, err
	}
	if err := s.Throttle.Take(ctx, by, limit.SignIn); err != nil {
		return session.Tokens{}, err
	}
	pending, err := challenge.Find(ctx, s.DB.Client, mfaToken, s.Clock.Now(), challenge.SecondFactor)
	if err != nil {
		return session.Tokens{}, err
	}
	by = by.Anonymous()
	return s.SignIn.Finish(ctx, by, pending.Account, withFactor(pending.Progress), func(tx *database.Tx, attempt audit.Entry) error {
		// Again, with the account held: a new password or a parallel request may have ended it.
		if _, err := challenge.Find(ctx, tx.Client, mfaToken, s.Clock.Now(), challenge.SecondFactor); err != nil {
			return err
		}
		if !attempt.Account.MfaActivo { // the step is a passkey's, and a secret that was never confirmed counts for nothing
			return fault.Say(fault.ValidationFailed, notOn)
		}
		if err := s.judge(ctx, tx, by, attempt, code); err != nil {
			return err
		}
		return pending.Spend(ctx, tx)
	})
}

// enrolling runs a step for someone whose sign-in stopped because they must enrol, with their account held.
func (s *Service) enrolling(
	ctx context.Context, by actor.Actor, mfaToken string, step func(*database.Tx, *ent.CuentaUsuario) error,
) (challenge.Challenge, error) {
	pending, err := challenge.Find(ctx, s.DB.Client, mfaToken, s.Clock.Now(), challenge.Enrolment)
	if err != nil {
		return pending, err
	}
	return pending, person.Change(ctx, s.DB, pending.Account, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if _, err := challenge.Find(ctx, tx.Client, mfaToken, s.Clock.Now(), challenge.Enrolment); err != nil {
			return err
		}
		attempt := audit.Entry{Type: audit.MFAEnabling, Account: account, Meta: audit.Metadata{Provider: pending.Provider}}
		if _, err := s.SignIn.Vouched(ctx, tx, by.Anonymous(), attempt, pending.Progress); err != nil {
			return err
		}
		return step(tx, account)
	})
}

// BeginAtSignIn is Begin for someone who must enrol to sign in. They have just proved who they are.
func (s *Service) BeginAtSignIn(ctx context.Context, by actor.Actor, mfaToken string) (enrolment Enrolment, err error) {
	_, err = s.enrolling(ctx, by, mfaToken, func(tx *database.Tx, account *ent.CuentaUsuario) (err error) {
		enrolment, err = s.begin(ctx, tx, account)
		return err
	})
	return enrolment, err
}

// ConfirmAtSignIn is Confirm for someone who must enrol, and goes on with their sign-in.
// If there are recovery codes the factor is on and they must be shown, whatever the
// error: that is then the sign-in's, which may yet ask for a new password.
func (s *Service) ConfirmAtSignIn(
	ctx context.Context, by actor.Actor, mfaToken, code string,
) (recovery []string, tokens session.Tokens, err error) {
	if err := requireCode(code); err != nil {
		return nil, tokens, err
	}
	if err := s.Throttle.Take(ctx, by, limit.Enrolment); err != nil {
		return nil, tokens, err
	}
	var seen *ent.CuentaUsuario
	pending, err := s.enrolling(ctx, by, mfaToken, func(tx *database.Tx, account *ent.CuentaUsuario) (err error) {
		seen, by.Account, by.Session = account, account.ID, uuid.Nil
		recovery, err = s.confirm(ctx, tx, by, account, code)
		return err
	})
	if err != nil {
		return nil, tokens, err
	}
	tokens, err = s.SignIn.Finish(ctx, by, seen.ID, withFactor(pending.Progress), s.SignIn.Unchanged(ctx, by, seen.VersionCredencial))
	return recovery, tokens, err
}
