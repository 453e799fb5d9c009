package lockout

import (
	"context"
	"fmt"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/person"
)

const liftBatch = 200

// LiftDue lifts the locks that have run out, so that subscribers hear of it without waiting for a login.
// It returns how many.
func (j *Judge) LiftDue(ctx context.Context) (lifted int, err error) {
	for {
		due := cuentausuario.BloqueadoHastaLTE(j.Clock.Now())
		ids, err := j.DB.CuentaUsuario.Query().Where(due).Limit(liftBatch).IDs(ctx)
		if err != nil {
			return lifted, fmt.Errorf("find the locks that ran out: %w", err)
		}
		for _, id := range ids {
			err := j.DB.Tx(ctx, func(tx *database.Tx) error {
				account, err := person.Find(ctx, tx.Client, cuentausuario.And(cuentausuario.ID(id), due), tx.ForUpdate())
				if err != nil {
					return err
				}
				return j.Lift(ctx, tx, actor.Actor{}, account, lockServed)
			})
			if err == nil {
				lifted++
			} else if !fault.Is(err, fault.AccountNotFound) { // a login or another instance was first
				return lifted, err
			}
		}
		if len(ids) < liftBatch {
			return lifted, nil
		}
	}
}
