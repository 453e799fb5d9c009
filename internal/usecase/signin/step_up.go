package signin

import (
	"context"
	"slices"
	"strings"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// StepUp goes on from the caller's session to a second factor, or to enrolling one. It returns the
// refusal that has the token for that step, after which a session with the factor replaces this one.
// The new session keeps the age of the first proof, so it is no fresher for it.
func (s *Service) StepUp(ctx context.Context, by actor.Actor) (session.Tokens, error) {
	row, err := s.DB.SesionUsuario.Get(ctx, by.Session)
	if err != nil {
		return session.Tokens{}, err
	}
	progress := challenge.Progress{Methods: strings.Fields(row.Amr), Ceiling: row.Techo, WantsFactor: true}
	if !row.AutenticacionIncierta {
		progress.At = session.AuthTime(row)
	}
	return s.Finish(ctx, by, by.Account, progress, func(tx *database.Tx, attempt audit.Entry) error {
		if err := s.Judge.GateUnguessable(ctx, tx, by.Anonymous(), attempt); err != nil {
			return err
		}
		if slices.Contains(progress.Methods, session.MethodSecondFactor) {
			return fault.New(fault.SessionInvalid)
		}
		return s.Sessions.RequireLive(ctx, tx, by)
	})
}
