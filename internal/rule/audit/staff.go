package audit

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/limit"
)

// Act is something that staff ask to do: the permission that it needs, and a code or id that says to what.
type Act struct {
	Needs  access.Permission
	Object string
}

// Administer runs an act of staff in a transaction. Authorising and recording a refusal
// are one step, so that no act can be refused without a trace.
func (l *Log) Administer(ctx context.Context, by actor.Actor, act Act, do func(*database.Tx, access.Authority) error) error {
	if err := l.Throttle.Take(ctx, by, limit.Staff); err != nil {
		return err
	}
	return l.settle(ctx, by, act, l.DB.Tx(ctx, func(tx *database.Tx) error {
		authority, err := access.Require(ctx, tx.Client, by, act.Needs, l.Clock.Now())
		if err != nil {
			return err
		}
		return do(tx, authority)
	}))
}

// AdministerAccount is Administer for an act on an account within the caller's reach, which stays locked meanwhile.
func (l *Log) AdministerAccount(
	ctx context.Context, by actor.Actor, needs access.Permission, id uuid.UUID, do func(*database.Tx, *ent.CuentaUsuario) error,
) error {
	if err := l.Throttle.Take(ctx, by, limit.Staff); err != nil {
		return err
	}
	return l.settle(ctx, by, Act{Needs: needs, Object: id.String()}, l.DB.Tx(ctx, func(tx *database.Tx) error {
		account, err := access.Target(ctx, tx.Client, by, needs, id, l.Clock.Now(), tx.ForUpdate())
		if err != nil {
			return err
		}
		return do(tx, account)
	}))
}

// Authorize is Administer's check alone, for an act that hashes or calls the network before it writes.
func (l *Log) Authorize(ctx context.Context, by actor.Actor, act Act) (access.Authority, error) {
	if err := l.Throttle.Take(ctx, by, limit.Staff); err != nil {
		return access.Authority{}, err
	}
	authority, err := access.Require(ctx, l.DB.Client, by, act.Needs, l.Clock.Now())
	return authority, l.settle(ctx, by, act, err)
}

// settle records an act that was refused for want of authority, and returns its outcome.
// The act's own transaction has rolled back, so this has another.
func (l *Log) settle(ctx context.Context, by actor.Actor, act Act, outcome error) error {
	refusal, refused := fault.As(outcome)
	if !refused || by.ID() == uuid.Nil || refusal.Code != fault.Forbidden && refusal.Code != fault.Conflict {
		return outcome
	}
	caller, err := l.DB.CuentaUsuario.Get(ctx, by.Account)
	if ent.MaskNotFound(err) != nil { // a machine has none
		return fmt.Errorf("read the caller's account: %w", err)
	}
	entry := Entry{Type: AdministrativeAccess, Account: caller, Meta: Metadata{Action: string(act.Needs), Object: act.Object}}
	return l.RefuseAlone(ctx, by, entry, refusal)
}
