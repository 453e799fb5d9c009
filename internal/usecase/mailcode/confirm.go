package mailcode

import (
	"context"
	"crypto/hmac"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/usecase/session"
)

const guessesPerCode = 5

// wrongCode is also the answer to a dead token, since one for an unknown email has never been alive.
var wrongCode = fault.Malformed("code", i18n.T("El código es incorrecto o venció", "The code is wrong or has expired"))

// Confirmation is the code that was mailed, and the token of the request for it.
type Confirmation struct {
	Token  string
	Code   string
	Device device.Device
}

// check forgives the spaces, dashes and invisible marks that come with a pasted code.
func (in *Confirmation) check() error {
	var problems fault.Fields
	if in.Token == "" {
		problems.Add(fault.Required("email_token"))
	}
	in.Code = strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.In(r, unicode.Pd, unicode.Cf) {
			return -1
		}
		return r
	}, norm.NFKC.String(in.Code))
	if in.Code == "" {
		problems.Add(fault.Required("code"))
	} else if len(in.Code) != digits || strings.Trim(in.Code, "0123456789") != "" {
		problems.Add(fault.Malformed("code", i18n.T("Debe tener seis dígitos", "Must have six digits")))
	}
	in.Device.Check(&problems)
	return problems.Err()
}

// Confirm signs in with a mailed code.
func (s *Service) Confirm(ctx context.Context, by actor.Actor, in Confirmation) (session.Tokens, error) {
	by = by.Anonymous()
	if err := in.check(); err != nil {
		return session.Tokens{}, err
	}
	if err := s.Throttle.Take(ctx, by, limit.SignIn); err != nil {
		return session.Tokens{}, err
	}
	wait := limit.Unhurried(ctx)
	tokens, err := s.confirm(ctx, by, in)
	if fault.Is(err, fault.InvalidCredentials) || fault.Is(err, fault.Unauthenticated) {
		wait()
		err = fault.With(fault.InvalidCredentials, wrongCode)
	}
	return tokens, err
}

func (s *Service) confirm(ctx context.Context, by actor.Actor, in Confirmation) (session.Tokens, error) {
	pending, err := challenge.Find(ctx, s.DB.Client, in.Token, s.Clock.Now(), challenge.MailedCode)
	if err != nil {
		return session.Tokens{}, err
	}
	progress := challenge.Progress{Methods: pending.Methods, Device: in.Device}
	return s.SignIn.Finish(ctx, by, pending.Account, progress, func(tx *database.Tx, attempt audit.Entry) error {
		if err := s.judge(ctx, tx, by, attempt, in); err != nil {
			return err
		}
		owner := attempt.Account
		// Anyone could have registered the address, and chosen that password.
		if !owner.EmailVerificado && owner.PasswordHash != password.None {
			if err := s.Accounts.DropPassword(ctx, tx, owner); err != nil {
				return err
			}
		}
		return s.Accounts.MarkVerified(ctx, tx, by, owner)
	})
}

// judge gives the verdict on a code with its account held, so that parallel guesses are counted one by one.
func (s *Service) judge(ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry, in Confirmation) error {
	pending, err := challenge.Find(ctx, tx.Client, in.Token, s.Clock.Now(), challenge.MailedCode)
	if err != nil {
		return err
	}
	if attempt.Cause = barred(attempt.Account); attempt.Cause != "" {
		return s.Judge.Refuse(ctx, tx, by, attempt, fault.New(fault.InvalidCredentials))
	}
	if err := s.Judge.Gate(ctx, tx, by, attempt); err != nil {
		return err
	}
	if hmac.Equal([]byte(pending.Binding), []byte(token.Hash(in.Token+in.Code))) {
		return pending.Spend(ctx, tx)
	}
	if err := pending.Miss(ctx, tx, guessesPerCode); err != nil {
		return err
	}
	attempt.Cause = "Código por email incorrecto"
	return s.Judge.Wrong(ctx, tx, by, attempt)
}
