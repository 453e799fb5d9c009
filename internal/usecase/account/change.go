package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// PasswordChange is a request to replace a password that the caller knows.
type PasswordChange struct {
	Current string
	New     string
}

// ChangePassword changes the caller's password.
func (s *Service) ChangePassword(ctx context.Context, by actor.Actor, in PasswordChange) error {
	if !by.SignedIn() {
		return fault.New(fault.Unauthenticated)
	}
	var problems fault.Fields
	if in.Current == "" {
		problems.Add(fault.Required("current_password"))
	}
	if err := checkWithPassword(problems, "new_password", in.New); err != nil {
		return err
	}
	seen, err := s.Judge.ConfirmPassword(ctx, by, by.Account, in.Current, audit.PasswordChange)
	if err != nil {
		return err
	}
	return s.change(ctx, by, seen, in.New, nil)
}

// CheckTempToken returns the email of the account that a temp_token was given to.
func (s *Service) CheckTempToken(ctx context.Context, tempToken string) (email string, err error) {
	_, account, err := s.findTempToken(ctx, tempToken)
	if err != nil {
		return "", err
	}
	return account.Email, nil
}

// ChangeRequiredPassword spends the temp_token of a login that demanded a new password.
// That login proved the current one, so it may be left out; if given, it must be right.
func (s *Service) ChangeRequiredPassword(ctx context.Context, by actor.Actor, tempToken string, in PasswordChange) error {
	pending, seen, err := s.findTempToken(ctx, tempToken)
	if err != nil {
		return err
	}
	if err := password.Check("new_password", in.New); err != nil {
		return err
	}
	by.Account, by.Session = seen.ID, uuid.Nil
	if in.Current != "" {
		if _, err := s.Judge.ConfirmPassword(ctx, by, seen.ID, in.Current, audit.PasswordChange); err != nil {
			return err
		}
	}
	return s.change(ctx, by, seen, in.New, &pending)
}

func (s *Service) findTempToken(ctx context.Context, tempToken string) (challenge.Challenge, *ent.CuentaUsuario, error) {
	pending, err := challenge.Find(ctx, s.DB.Client, tempToken, s.Clock.Now(), challenge.PasswordChange)
	if err != nil {
		return pending, nil, err
	}
	account, err := person.Get(ctx, s.DB.Client, pending.Account)
	return pending, account, err
}

// change replaces the password that the account had when it was seen.
func (s *Service) change(ctx context.Context, by actor.Actor, seen *ent.CuentaUsuario, plain string, pending *challenge.Challenge) error {
	hash, err := s.hashIfFresh(ctx, by, audit.Entry{Type: audit.PasswordChange, Account: seen}, plain)
	if err != nil {
		return err
	}
	return person.Change(ctx, s.DB, seen.ID, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		entry := audit.Entry{Type: audit.PasswordChange, Account: account}
		if err := s.Judge.Gate(ctx, tx, by, entry); err != nil {
			return err
		}
		if pending != nil {
			if err := pending.Spend(ctx, tx); err != nil {
				return err
			}
		}
		if refusal := policy.Admit(account); refusal != nil {
			return s.Audit.Refuse(ctx, tx, by, entry, refusal)
		}
		if account.VersionCredencial != seen.VersionCredencial {
			return s.Audit.Refuse(ctx, tx, by, entry, fault.New(fault.InvalidCredentials))
		}
		if err := s.setPassword(ctx, tx, account, hash); err != nil {
			return err
		}
		if s.ChangeEndsSessions {
			ended, err := s.Sessions.EndAll(ctx, tx, by, account, session.ReasonPasswordChange, by.Session)
			if err != nil {
				return err
			}
			entry.Meta.SessionsEnded = &ended
		}
		if err := s.Audit.Record(ctx, tx, by, entry); err != nil {
			return err
		}
		return s.Events.Publish(ctx, tx, account.ID, webhook.PasswordChanged{AccountID: account.ID, Kind: webhook.ChangeManual})
	})
}
