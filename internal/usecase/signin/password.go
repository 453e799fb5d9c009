package signin

import (
	"context"
	"strings"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Credentials are what a person types to log in.
type Credentials struct {
	// Login is an email, or a nombre_usuario within the tenant.
	Login    string
	Password string
	// Tenant is a code. Without one, the request's subdomain decides.
	Tenant string
	Device device.Device
}

// Login signs someone in by password. An unknown name does the same work and gets
// the same answer as a wrong password.
func (s *Service) Login(ctx context.Context, by actor.Actor, in Credentials) (session.Tokens, error) {
	if err := in.check(); err != nil {
		return session.Tokens{}, err
	}
	// Before the database is touched: refusals must not take the cores that hashing needs.
	if err := s.Hasher.Busy(ctx); err != nil {
		return session.Tokens{}, err
	}
	ctx = s.Hasher.Promptly(ctx)
	defer s.Precedence.Claim(by)()
	if err := s.Throttle.Take(ctx, by, limit.SignIn); err != nil {
		return session.Tokens{}, err
	}
	attempt, err := s.identify(ctx, by, in)
	if err != nil {
		return session.Tokens{}, err
	}
	seen := attempt.Account
	if seen != nil && person.Locked(seen, s.Clock.Now()) {
		// The lock's end is told in the tenant's zone.
		if seen.Edges.Organizacion, err = s.DB.Organizacion.Get(ctx, seen.OrganizacionID); err != nil {
			return session.Tokens{}, err
		}
		// Told whatever the password, so there is no need to spend a hash on it.
		return s.refuse(ctx, by, attempt, "Cuenta bloqueada", lockout.Refusal(seen))
	}
	hash := password.None
	if seen != nil {
		hash = seen.PasswordHash
	}
	matches, err := s.Hasher.Verify(ctx, hash, in.Password)
	if err != nil {
		return session.Tokens{}, err
	}
	if seen == nil {
		return s.refuse(ctx, by, attempt, "Cuenta inexistente", s.Judge.BadCredentials())
	}

	progress := challenge.Progress{Methods: []string{session.MethodPassword}, Device: in.Device}
	tokens, err := s.Finish(ctx, by, seen.ID, progress, func(tx *database.Tx, attempt audit.Entry) error {
		attempt.Meta.Typed = in.Login
		if err := s.Judge.Verdict(ctx, tx, by, attempt, seen, matches); err != nil {
			return err
		}
		return s.checkTemporary(ctx, tx, by, attempt)
	})
	// Only once the caller is known to be right, or its time would tell a locked-out guesser so.
	if code := fault.CodeOf(err); code == "" || code == fault.MFARequired || code == fault.PasswordChangeRequired {
		s.upgradeHash(ctx, seen, in.Password)
	}
	return tokens, err
}

// checkTemporary refuses a temporary password that has run out, before it can earn any next step.
func (s *Service) checkTemporary(ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry) error {
	rules, err := s.Rules.For(attempt.Account)
	if err != nil || !policy.TemporaryPasswordExpired(rules, attempt.Account, s.Clock.Now()) {
		return err
	}
	attempt.Cause = "Password temporal vencido"
	return s.Judge.Refuse(ctx, tx, by, attempt, fault.Say(fault.InvalidCredentials, i18n.T(
		"La contraseña temporal venció. Elija otra con la opción de contraseña olvidada",
		"The temporary password has expired. Choose another with the forgotten password option")))
}

func (in *Credentials) check() error {
	var problems fault.Fields
	if in.Login = strings.TrimSpace(in.Login); in.Login == "" {
		problems.Add(fault.Required("email"))
	}
	if in.Password == "" {
		problems.Add(fault.Required("password"))
	}
	in.Device.Check(&problems)
	return problems.Err()
}

// identify finds the account that a login names. A name that could be nobody's is just unknown.
func (s *Service) identify(ctx context.Context, by actor.Actor, in Credentials) (attempt audit.Entry, err error) {
	attempt = audit.Entry{Type: audit.Login, Attempted: in.Login, Meta: audit.Metadata{Typed: in.Login}}
	byEmail := strings.Contains(in.Login, "@")
	if email, malformed := text.ParseEmail(in.Login); malformed == nil {
		attempt.Attempted = email
		if attempt.Account, err = s.DB.CuentaUsuario.Query().Where(person.WithEmail(email)).Only(ctx); !ent.IsNotFound(err) {
			return attempt, err
		}
	}

	// The tenant holds usernames, and is where an unknown name is logged.
	tenant, err := policy.Tenant(ctx, s.DB.Client, in.Tenant, by.Subdomain)
	if err == nil {
		attempt.Tenant = tenant.ID
	} else if !fault.Is(err, fault.ValidationFailed) {
		return attempt, err
	}
	if byEmail {
		return attempt, nil
	}
	var problems fault.Fields
	if attempt.Attempted = person.Username(&problems, in.Login); len(problems) > 0 {
		return attempt, nil
	}
	attempt.Account, err = s.DB.CuentaUsuario.Query().
		Where(cuentausuario.OrganizacionID(attempt.Tenant), cuentausuario.NombreUsuario(attempt.Attempted)).Only(ctx)
	return attempt, ent.MaskNotFound(err)
}

func (s *Service) refuse(ctx context.Context, by actor.Actor, attempt audit.Entry, cause string, refusal *fault.Error) (session.Tokens, error) {
	attempt.Cause = cause
	return session.Tokens{}, s.DB.Tx(ctx, func(tx *database.Tx) error { return s.Judge.Refuse(ctx, tx, by, attempt, refusal) })
}

// upgradeHash replaces a weak or imported hash, now that the password is at hand. If that
// fails, as when the service is busy, the old hash still works.
func (s *Service) upgradeHash(ctx context.Context, seen *ent.CuentaUsuario, plain string) {
	if hash, err := s.Hasher.Upgrade(ctx, seen.PasswordHash, plain); err == nil && hash != seen.PasswordHash {
		_ = s.DB.Tx(ctx, func(tx *database.Tx) error {
			return tx.CuentaUsuario.Update().
				Where(cuentausuario.ID(seen.ID), cuentausuario.PasswordHash(seen.PasswordHash)).SetPasswordHash(hash).Exec(ctx)
		})
	}
}
