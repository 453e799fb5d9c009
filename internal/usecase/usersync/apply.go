package usersync

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// peer is the other end of a run.
type peer struct {
	// link is the key's id at the centre, and the state's id at a shop.
	link uuid.UUID
	name string

	trigger, direction string
	// operator and executor started a manual run.
	operator string
	executor *uuid.UUID
	// by is the author of the changes in the audit log.
	by actor.Actor
	// folds is true of a shop of the first release, which stores ß as ss and ς as σ.
	folds bool
}

// applyAll applies and logs what the other side sent. A replica that fails leaves the rest unharmed.
func (l *ledger) applyAll(ctx context.Context, from peer, replicas []Replica) (refused []RefusedReplica, err error) {
	entries, err := l.load(ctx, idsOfReplicas(replicas))
	if err != nil {
		return nil, err
	}
	for _, incoming := range replicas {
		started, e := time.Now(), entries[incoming.ID]
		result, err := l.attempt(ctx, from, e, incoming)
		if err == nil && !l.atCentre() && len(result.refused) > 0 {
			err = l.obey(ctx, from, e, incoming, &result)
		}
		if err == nil && !l.atCentre() {
			err = l.keepForRetry(ctx, e, incoming, len(result.refused) > 0)
		}
		if err == nil {
			err = l.logOutcome(ctx, from, incoming, result, time.Since(started))
		}
		if err != nil {
			return nil, err
		}
		if len(result.refused) > 0 {
			refused = append(refused, RefusedReplica{ID: incoming.ID, Fields: result.refused})
		}
	}
	return refused, nil
}

// attempt applies one replica, or changes neither the database nor e.
func (l *ledger) attempt(ctx context.Context, from peer, e *entry, incoming Replica) (outcome, error) {
	result := outcome{before: e.replica}
	draft := entry{replica: e.replica, row: new(*e.row), barred: e.barred, origins: maps.Clone(e.origins)}
	if e.account != nil {
		draft.account = new(*e.account)
	}
	failure, err := l.tx.Attempt(ctx, func() error { return l.apply(ctx, from, &draft, incoming, &result) })
	if err != nil {
		return result, err
	}
	if failure == nil {
		*e = draft
	} else if refusal, ok := fault.As(failure); ok {
		result.refuse(refusal.Error(), allFields...)
	} else {
		// The database's own words may quote the person's data.
		l.Log.ErrorContext(ctx, "could not apply a synced account", "account", incoming.ID, "error", failure)
		result.refuse(reasonNotStored, allFields...)
	}
	result.after = e.replica
	return result, nil
}

// obey applies the centre's order alone when the rest of its replica was refused. An erasure
// is an order too: it has replaced any before it, and whom the centre erased must not go on signing in.
func (l *ledger) obey(ctx context.Context, from peer, e *entry, incoming Replica, result *outcome) error {
	order := incoming.onlyOrder()
	if incoming.Erased && !incoming.ByShop && e.replica.active() {
		order = Replica{ID: incoming.ID}.ordering(max(e.replica.Deactivations[centre].Made, e.replica.Deactivations[centre].Lifted) + 1)
	}
	if e.account == nil || order.order() <= e.replica.order() {
		return nil
	}
	obeyed, err := l.attempt(ctx, from, e, order)
	result.after = obeyed.after
	return err
}

func (l *ledger) apply(ctx context.Context, from peer, e *entry, incoming Replica, result *outcome) error {
	here, err := l.standingOf(ctx, e)
	switch {
	case err != nil:
		return err
	case !l.atCentre() && e.account == nil && !incoming.known():
		return nil // an order about one of the centre's own administrators, who never came here
	// A shop's own administrator is still subject to the centre's deactivation. Admit refuses the rest.
	case e.barred && (l.atCentre() || e.account == nil || incoming.Erased):
		result.refuse(reasonBarred, allFields...)
		return nil
	case e.replica.Erased:
		if !incoming.Erased && l.atCentre() {
			result.reasons = []string{reasonErased}
		}
		return nil
	case incoming.Erased && here.administrator && (l.atCentre() || incoming.ByShop):
		result.refuse(reasonAdministrator, allFields...)
		return nil
	case incoming.Erased:
		return l.erase(ctx, from, e)
	}

	offered, added := incoming, 0
	if l.atCentre() {
		incoming, added = incoming.unfolded(e.replica, from.folds).fromShop(e.replica, originsPerKey-e.origins[from.link])
	}
	next := merge(e.replica, incoming, l.atCentre() && from.direction == push)
	if reason := next.malformed(l.counterLimit(e.replica)); reason != "" {
		result.refuse(reason, allFields...)
		return nil
	}
	result.lost = next.lost
	if len(incoming.Deactivations) < len(offered.Deactivations) {
		result.refuse(fieldActive+": The key has spoken for too many installations", fieldActive)
	}
	profile, err := l.admit(ctx, e, here, &next.Replica, result)
	if err != nil {
		return err
	}
	if e.account == nil && !next.known() {
		if !slices.Contains(result.refused, fieldEmail) {
			result.reasons = append(result.reasons, fieldEmail+": Is required")
		}
		result.refused = allFields
		return nil
	}
	// Proof of the mailbox says nothing of who chose a password here, so it counts only while there is none.
	next.Verified = next.Verified || incoming.Verified && incoming.value(fieldEmail) == next.value(fieldEmail) &&
		(e.account == nil || e.account.PasswordHash == password.None)
	if next.same(e.replica) {
		return nil
	}
	if added > 0 && !here.administrator {
		e.countOrigins(from.link, added)
	}
	if e.account == nil {
		next.Employee, next.Lang = incoming.Employee, incoming.Lang
	}
	if err := l.write(ctx, from.by, e, next.Replica, profile); err != nil {
		return err
	}
	return l.adopt(ctx, from, e, next.Replica)
}

func (l *ledger) erase(ctx context.Context, from peer, e *entry) error {
	if e.account != nil {
		if err := l.Erase(ctx, l.tx, from.by, e.account); err != nil {
			return err
		}
		l.erased = true
	}
	e.replica, e.account, e.origins = Replica{ID: e.replica.ID, Erased: true, ByShop: l.atCentre()}, nil, nil
	l.offer(e.row)
	e.row.PorEnviar, e.row.Rechazada, e.row.Entrante = false, false, nil
	if err := blankLog(ctx, l.tx, l.tenant.ID, e.replica.ID); err != nil {
		return err
	}
	return l.save(ctx, e)
}

// keepForRetry holds on to a replica that the shop refused, since its cursor moves past it.
func (l *ledger) keepForRetry(ctx context.Context, e *entry, incoming Replica, refused bool) (err error) {
	if !refused && len(e.row.Entrante) == 0 {
		return nil
	}
	if e.row.Entrante = nil; refused {
		if e.row.Entrante, err = json.Marshal(incoming); err != nil {
			return err
		}
	}
	return l.save(ctx, e)
}
