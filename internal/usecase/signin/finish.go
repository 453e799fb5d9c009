package signin

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Proof checks one way of proving identity, inside Finish's transaction and with the
// attempt's account held. It starts with the Judge's Gate, directly or through Verdict.
type Proof func(tx *database.Tx, attempt audit.Entry) error

// Finish is the last step of every sign-in. If the proof holds, it applies the rules that
// all ways in share and opens a session, or refuses with the token for the next step.
func (s *Service) Finish(
	ctx context.Context, by actor.Actor, accountID uuid.UUID, progress challenge.Progress, proof Proof,
) (session.Tokens, error) {
	// Whoever was signed in on this browser before has no part in this sign-in.
	by = by.Anonymous()
	var grant session.Grant
	err := s.DB.Tx(ctx, func(tx *database.Tx) error {
		account, err := person.Lock(ctx, tx, accountID)
		if fault.Is(err, fault.AccountNotFound) {
			return s.Judge.BadCredentials()
		}
		if err != nil {
			return err
		}
		attempt := audit.Entry{Type: audit.Login, Account: account, Meta: audit.Metadata{Provider: progress.Provider}}
		if progress.Provider != "" {
			attempt.Type = audit.SSOLogin
		}
		if err := proof(tx, attempt); err != nil {
			return err
		}
		if refusal := policy.Admit(account); refusal != nil {
			return s.Judge.Refuse(ctx, tx, by, attempt, refusal)
		}
		if progress.Ceiling, err = s.Vouched(ctx, tx, by, attempt, progress); err != nil {
			return err
		}
		if err := s.demandNextStep(ctx, tx, by, attempt, progress); err != nil {
			return err
		}
		grant, err = s.open(ctx, tx, by, attempt, progress)
		return err
	})
	if err != nil {
		return session.Tokens{}, err
	}
	return s.Sessions.Issue(grant)
}

// demandNextStep returns a recorded refusal with a challenge token if a step is missing.
// The second factor comes first, so that a password alone cannot set a new password.
func (s *Service) demandNextStep(
	ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry, progress challenge.Progress,
) error {
	account, now := attempt.Account, s.Clock.Now()
	rules, err := s.Rules.For(account)
	if err != nil {
		return err
	}
	mustHaveFactor, err := s.NeedsSecondFactor(ctx, tx.Client, account)
	if err != nil {
		return err
	}
	var step challenge.Kind
	var refusal *fault.Error
	switch passedFactor := slices.Contains(progress.Methods, session.MethodSecondFactor); {
	case !passedFactor && account.MfaActivo:
		step, refusal = challenge.SecondFactor, fault.New(fault.MFARequired)
	case !passedFactor && (mustHaveFactor || progress.WantsFactor):
		step, refusal = challenge.Enrolment, fault.With(fault.MFARequired, enrolmentRequired)
		// Or whoever had the password could enrol a factor of their own, and pass the passkey by.
		hasPasskey := s.HasPasskey
		if mustHaveFactor {
			hasPasskey = HasAnyPasskey // a change of domain must not leave a required factor to the password
		}
		if has, err := hasPasskey(ctx, tx.Client, account.ID); err != nil {
			return err
		} else if has {
			step, refusal = challenge.SecondFactor, fault.With(fault.MFARequired, passkeyRequired)
		}
	case slices.Contains(progress.Methods, session.MethodPassword) && policy.PasswordExpired(rules, account, now):
		step, refusal = challenge.PasswordChange, fault.New(fault.PasswordChangeRequired)
	default:
		return nil
	}
	if refusal.Token, err = challenge.Issue(ctx, tx, account, step, progress, now); err != nil {
		return err
	}
	return s.Audit.Refuse(ctx, tx, by, attempt, refusal)
}

func (s *Service) open(
	ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry, progress challenge.Progress,
) (session.Grant, error) {
	account, now := attempt.Account, s.Clock.Now()
	progress.Device = deviceOf(by, account, progress.Device)
	grant, err := s.Sessions.Open(ctx, tx, by, account, progress)
	if refusal, refused := fault.As(err); refused {
		return grant, s.Judge.Refuse(ctx, tx, by, attempt, refusal)
	}
	if err != nil {
		return grant, err
	}
	if err := s.warnOfNewDevice(ctx, tx, by, account, progress.Device, grant.Session()); err != nil {
		return grant, err
	}
	update := tx.CuentaUsuario.Update().Where(cuentausuario.ID(account.ID)).SetUltimoLogin(now).SetNillableUltimoIP(text.OrNil(by.Address()))
	// Only a whole sign-in clears the count of guesses and the ladder of locks, and not one that a passkey took past a lock.
	if !person.Locked(account, now) {
		update.SetIntentosFallidos(0).SetCodigosFallidos(0).SetBloqueosConsecutivos(0)
	}
	if err := update.Exec(ctx); err != nil {
		return grant, fmt.Errorf("note the login: %w", err)
	}
	attempt.Meta.Session, attempt.Meta.Device, attempt.Meta.Methods = grant.Session(), progress.Device.Name, progress.Methods
	attempt.Meta.AppVersion = progress.Device.Version
	if err := s.Audit.Record(ctx, tx, by, attempt); err != nil {
		return grant, err
	}
	return grant, s.Events.Publish(ctx, tx, account.ID, webhook.LoginSucceeded{
		AccountID: account.ID, UserType: string(account.TipoUsuario), IP: by.Address(), Device: progress.Device.Name,
	})
}
