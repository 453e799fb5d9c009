package usersync

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/replicacuenta"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

// Any shop may be hostile, and the centre passes on what each one says. So a replica also tells which
// deactivations are the centre's own orders, and only those reach the administrators of another shop.

// order numbers the latest deactivation that the centre made itself, or is 0.
func (r Replica) order() int64 { return r.Deactivations[centre].Made - r.Deactivations[centre].Hearsay }

// ordering returns the replica with this as its order, and any later count of the centre's as hearsay.
func (r Replica) ordering(order int64) Replica {
	count, counted := r.Deactivations[centre]
	if !counted && order == 0 {
		return r
	}
	r = r.clone()
	count.Made = max(count.Made, order)
	count.Hearsay = count.Made - order
	r.Deactivations[centre] = count
	return r
}

// onlyOrder is the centre's order with nothing else of the account.
func (r Replica) onlyOrder() Replica {
	count := DeactivationCount{Made: r.order(), Lifted: min(r.Deactivations[centre].Lifted, r.order())}
	return Replica{ID: r.ID, Deactivations: map[string]DeactivationCount{centre: count}}
}

// fromShop is what the centre takes of a shop's replica: no order, and no more new origins than there
// is room for. Deactivations that still hold go first. It also returns how many origins are new.
func (r Replica) fromShop(own Replica, room int) (taken Replica, added int) {
	taken, room = r.clone(), min(room, maxOrigins-len(own.Deactivations))
	for _, holding := range []bool{true, false} {
		for _, origin := range slices.Sorted(maps.Keys(r.Deactivations)) {
			count := r.Deactivations[origin]
			if _, known := own.Deactivations[origin]; known || origin == centre || holding != (count.Made > count.Lifted) {
				continue
			}
			if added < room {
				added++
			} else {
				delete(taken.Deactivations, origin)
			}
		}
	}
	return taken.ordering(0), added
}

// forRoleHolder is what stands of a merged replica's deactivations for someone who holds a role here.
// Nobody else activates them, not even by undoing an order before it has arrived. An administrator
// is deactivated by an order alone.
func (r Replica) forRoleHolder(own Replica, administrator bool) Replica {
	kept := r.clone()
	if administrator || r.active() && !own.active() {
		kept.Deactivations = own.clone().Deactivations
	}
	if order := r.order(); order > own.order() {
		count := kept.Deactivations[centre]
		count.Lifted = min(count.Lifted, order-1)
		kept.Deactivations[centre] = count
		return kept.ordering(order)
	}
	return kept
}

// NoteDeactivation makes staff's deactivation of an account held by person.Lock count even if it was inactive already.
// Otherwise a shop could forestall the centre's order by deactivating first.
func (s *Service) NoteDeactivation(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario) error {
	row, err := tx.ReplicaCuenta.Query().
		Where(replicacuenta.CuentaUsuarioID(account.ID), replicacuenta.OrganizacionID(account.OrganizacionID)).Only(ctx)
	if err != nil {
		return ent.MaskNotFound(err)
	}
	var stored storedReplica
	if err := json.Unmarshal(row.Registro, &stored); err != nil {
		return fmt.Errorf("read a replica: %w", err)
	}
	stored.Deactivated = true
	encoded, err := json.Marshal(stored)
	if err != nil {
		return err
	}
	if err := tx.ReplicaCuenta.Update().Where(replicacuenta.ID(row.ID)).SetRegistro(encoded).Exec(ctx); err != nil {
		return fmt.Errorf("note the deactivation: %w", err)
	}
	return query.QueueAccount(ctx, tx, account.OrganizacionID, account.ID)
}
