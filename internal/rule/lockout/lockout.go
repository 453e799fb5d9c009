// Package lockout counts wrong guesses at a password or a code, and locks the account.
//
// A password is compared outside any transaction, since that is slow. The verdict is
// then given with the account's row held, and only if the account is still unlocked.
// However many guesses run in parallel, only the allowed number learn anything.
package lockout

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// Judge gives the verdict on guesses.
type Judge struct {
	DB       *database.DB
	Clock    clock.Clock
	Rules    policy.Rules
	Hasher   *password.Hasher
	Throttle *limit.Throttle
	Audit    *audit.Log
	Events   *webhook.Publisher
	Mailer   *notice.Mailer
}

// WrongPassword is the cause recorded for a wrong password.
const WrongPassword = "Password incorrecto"

const lockServed = "Bloqueo cumplido"

// BadCredentials is the answer to a wrong guess and to an unknown name. Its words follow the
// installation's mode and never a tenant's, or they would tell which names exist.
func (j *Judge) BadCredentials() *fault.Error {
	if j.Rules.Base.PermanentLock {
		return fault.Say(fault.InvalidCredentials, i18n.T("Credenciales incorrectas", "Invalid credentials"))
	}
	return fault.New(fault.InvalidCredentials)
}

// Gate refuses an attempt on a locked account, and lifts a lock that has run out.
// The attempt's account is held by person.Lock. A refusal commits tx.
func (j *Judge) Gate(ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry) error {
	account := attempt.Account
	switch {
	case account.BloqueadoHasta == nil:
		return nil
	case person.Locked(account, j.Clock.Now()):
		attempt.Cause = "Cuenta bloqueada"
		return j.Refuse(ctx, tx, by, attempt, Refusal(account))
	}
	return j.Lift(ctx, tx, actor.Actor{}, account, lockServed)
}

// GateUnguessable is Gate for a proof that nobody can guess, such as a passkey. A progressive lock is there
// to stop guessing, and any stranger can cause one, so it lets such a proof by and stays in place.
func (j *Judge) GateUnguessable(ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry) error {
	if account := attempt.Account; account.MotivoBloqueo == cuentausuario.MotivoBloqueoINTENTOS && person.Locked(account, j.Clock.Now()) {
		return nil
	}
	return j.Gate(ctx, tx, by, attempt)
}

// Wrong counts a wrong guess that passed the Gate, and returns the refusal, which commits tx.
func (j *Judge) Wrong(ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry) error {
	account := attempt.Account
	rules, err := j.Rules.For(account)
	if err != nil {
		return err
	}
	account.IntentosFallidos++
	refusal := j.BadCredentials()
	if err := j.record(ctx, tx, by, attempt, refusal); err != nil {
		return err
	}
	now := j.Clock.Now()
	switch {
	case int(account.IntentosFallidos) < rules.MaxLoginAttempts:
		err = person.SaveState(ctx, tx, account, now)
	case rules.PermanentLock:
		refusal = fault.New(fault.AccountLocked)
		err = j.Lock(ctx, tx, by, account, Terms{Why: cuentausuario.MotivoBloqueoPERMANENTE, Until: Forever})
	default:
		until := now.Add(Duration(rules.FirstLock, int(account.BloqueosConsecutivos)))
		account.BloqueosConsecutivos++
		err = j.Lock(ctx, tx, by, account, Terms{Why: cuentausuario.MotivoBloqueoINTENTOS, Until: until})
	}
	if err != nil {
		return err
	}
	return database.Keep(refusal)
}

// WrongCode is Wrong for a guess at the second factor.
func (j *Judge) WrongCode(ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry) error {
	attempt.Account.CodigosFallidos = WrongCodes(attempt.Account) + 1
	return j.Wrong(ctx, tx, by, attempt)
}

// Refuse records a failed attempt that is not a guess, and returns the refusal, which commits tx.
func (j *Judge) Refuse(ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry, refusal *fault.Error) error {
	if err := j.record(ctx, tx, by, attempt, refusal); err != nil {
		return err
	}
	return database.Keep(refusal)
}

func (j *Judge) record(ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry, refusal *fault.Error) error {
	attempt = attempt.Failed(refusal.Code, cmp.Or(attempt.Cause, refusal.Message.ES))
	if err := j.Audit.Record(ctx, tx, by, attempt); err != nil {
		return err
	}
	if by.SignedIn() {
		return nil // someone who is signed in already has not failed to log in
	}
	email := text.Clean(attempt.Attempted, text.MaxEmailLength)
	subject := webhook.AttemptSubject(email)
	if attempt.Account != nil {
		subject, email = attempt.Account.ID, attempt.Account.Email
	}
	return j.Events.Publish(ctx, tx, subject, webhook.LoginFailed{Email: email, IP: by.Address(), Reason: attempt.Cause})
}

// ConfirmPassword checks the password of someone who is about to do something
// sensitive, and returns their account. A wrong one counts as a guess, or a
// stolen session could try passwords without limit.
func (j *Judge) ConfirmPassword(
	ctx context.Context, by actor.Actor, id uuid.UUID, plain string, purpose audit.Type,
) (*ent.CuentaUsuario, error) {
	if err := j.Throttle.TakeFor(ctx, by, limit.Confirmation, id); err != nil {
		return nil, err
	}
	seen, err := person.Get(ctx, j.DB.Client, id)
	if err != nil {
		return nil, err
	}
	matches, err := j.Hasher.Verify(ctx, seen.PasswordHash, plain)
	if err != nil {
		return nil, err
	}
	var account *ent.CuentaUsuario
	err = j.DB.Tx(ctx, func(tx *database.Tx) error {
		if account, err = person.Lock(ctx, tx, id); err != nil {
			return err
		}
		return j.Verdict(ctx, tx, by, audit.Entry{Type: purpose, Account: account}, seen, matches)
	})
	return account, err
}

// Verdict settles a password that was compared with the account as it was seen
// before the transaction. If the password has changed since, the match is void.
func (j *Judge) Verdict(
	ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry, seen *ent.CuentaUsuario, matches bool,
) error {
	if err := j.Gate(ctx, tx, by, attempt); err != nil {
		return err
	}
	switch {
	case !matches:
		attempt.Cause = WrongPassword
		return j.Wrong(ctx, tx, by, attempt)
	case seen.VersionCredencial != attempt.Account.VersionCredencial:
		// It was right a moment ago, so it is no guess: a form sent twice must not lock its owner out.
		attempt.Cause = "Password recién cambiado"
		return j.Refuse(ctx, tx, by, attempt, j.BadCredentials())
	}
	return nil
}
