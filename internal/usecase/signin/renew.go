package signin

import (
	"context"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Renew finishes a sign-in that stopped for a new password, so that nobody is asked again for
// what they have just proved. The change function must spend tempToken on that password.
func (s *Service) Renew(ctx context.Context, by actor.Actor, tempToken string, change func() error) (session.Tokens, error) {
	pending, err := challenge.Find(ctx, s.DB.Client, tempToken, s.Clock.Now(), challenge.PasswordChange)
	if err != nil {
		return session.Tokens{}, err
	}
	seen, err := person.Get(ctx, s.DB.Client, pending.Account)
	if err != nil {
		return session.Tokens{}, err
	}
	if err := change(); err != nil {
		return session.Tokens{}, err
	}
	return s.Finish(ctx, by, seen.ID, pending.Progress, s.Unchanged(ctx, by, seen.VersionCredencial+1))
}

// Unchanged is the Proof of someone whose last step has just been committed on its own. It holds
// if the account's credentials are at the version that the step left: nobody has set a password since.
func (s *Service) Unchanged(ctx context.Context, by actor.Actor, version int32) Proof {
	by = by.Anonymous()
	return func(tx *database.Tx, attempt audit.Entry) error {
		if err := s.Judge.Gate(ctx, tx, by, attempt); err != nil {
			return err
		}
		if attempt.Account.VersionCredencial != version {
			return s.Judge.Refuse(ctx, tx, by, attempt, s.Judge.BadCredentials())
		}
		return nil
	}
}
