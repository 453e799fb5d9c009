package audit

import (
	"context"
	"fmt"

	"github.com/portero-auth/portero/internal/access"
	"github.com/portero-auth/portero/internal/actor"
	"github.com/portero-auth/portero/internal/fault"
)

// Denied records an administrative act that ended in outcome, if that is a refusal for want of
// authority, and returns outcome. The act's own transaction has rolled back, so this has another.
func (l *Log) Denied(ctx context.Context, by actor.Actor, permission access.Permission, object string, outcome error) error {
	refusal, refused := fault.As(outcome)
	if !refused || !by.SignedIn() || refusal.Code != fault.Forbidden && refusal.Code != fault.Conflict {
		return outcome
	}
	caller, err := l.DB.CuentaUsuario.Get(ctx, by.Account)
	if err != nil {
		return fmt.Errorf("read the caller's account: %w", err)
	}
	entry := Entry{Type: AdministrativeAccess, Account: caller, Meta: Metadata{Action: string(permission), Object: object}}
	return l.RefuseAlone(ctx, by, entry, refusal)
}
