package signin

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Welcome signs in someone who has just spent their verification link, in the browser in which they chose
// the account's password at this version. Those are two proofs, and the second is as good as typing it.
func (s *Service) Welcome(ctx context.Context, by actor.Actor, account uuid.UUID, version int32) (session.Tokens, error) {
	return s.Finish(ctx, by, account, challenge.Progress{Methods: []string{session.MethodPassword}}, s.Unchanged(ctx, by, version))
}
