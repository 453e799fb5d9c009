package usersync

import (
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/replicacuenta"
)

// round is one exchange, as the shop sees it.
type round struct {
	request ExchangeRequest
	// sequences are those that the replicas had when they left.
	sequences map[uuid.UUID]int64
	// more is true when the shop had more to send than fitted.
	more bool
}

// drain exchanges until neither side has a backlog. The last rounds carry only receipts,
// so that a run ends even while people keep changing.
func (r *run) drain(ctx context.Context) error {
	for changes, restarts := true, 0; ; {
		var next round
		err := r.inTurn(ctx, func(l *ledger) (err error) {
			next, err = r.prepare(ctx, l, changes)
			return err
		})
		if err != nil || !changes && len(next.request.Receipts)+len(next.request.Confirmed) == 0 {
			return err
		}
		reply, err := r.sendExchange(ctx, next.request)
		if err != nil {
			return err
		}
		if reply.Restart {
			if restarts++; restarts > 2 {
				return errors.New("the centre keeps asking to start over: does AUTH_SYNC_URL lead to more than one database?")
			}
			err = r.inTurn(ctx, func(l *ledger) error { return l.restart(ctx, reply) })
		} else {
			err = r.settle(ctx, next, reply)
		}
		if err != nil {
			return err
		}
		changes = reply.Restart || reply.More || next.more
	}
}

func (r *run) prepare(ctx context.Context, l *ledger, changes bool) (next round, err error) {
	next.request = ExchangeRequest{
		Key: l.state.ClaveID, Exchanges: l.state.Intercambios, Cursor: l.state.RecibidoHasta,
		Trigger: r.centre.trigger, Direction: r.centre.direction, Operator: r.centre.operator,
		Interval: int64(r.Settings.Interval.Seconds()), Pull: changes && r.centre.direction != push, Confirmed: r.confirmed,
		Orders: true,
	}
	var size int
	if changes && r.centre.direction != pull {
		if size, err = l.gather(ctx, &next); err != nil {
			return next, err
		}
	}
	owed, err := l.owedReceipts(ctx, r.centre)
	next.request.Receipts, _ = fit(owed, requestBytes-size)
	return next, err
}

// gather adds the replicas that are next in line, and returns their size.
func (l *ledger) gather(ctx context.Context, next *round) (size int, err error) {
	captured, err := l.capture(ctx)
	if err == nil {
		err = l.release(ctx)
	}
	if err != nil {
		return 0, err
	}
	rows, err := l.replicas(replicacuenta.PorEnviar(true)).Order(replicacuenta.BySecuencia()).Limit(batchSize).All(ctx)
	if err != nil {
		return 0, err
	}
	next.sequences = map[uuid.UUID]int64{}
	for _, row := range rows {
		next.sequences[row.CuentaUsuarioID] = row.Secuencia
	}
	replicas, err := l.sendable(ctx, rows, false)
	next.request.Replicas, size = fit(replicas, replicaBytes)
	next.more = captured == captureSize || len(rows) == batchSize || len(next.request.Replicas) < len(replicas)
	return size, err
}

// restart offers everything again and asks for everything. What both sides have already merges to nothing.
func (l *ledger) restart(ctx context.Context, reply ExchangeReply) error {
	if err := l.updateReplicas().SetPorEnviar(true).Exec(ctx); err != nil {
		return err
	}
	return l.updateState().SetClaveID(reply.Key).SetIntercambios(reply.Exchanges).SetRecibidoHasta(0).Exec(ctx)
}

// settle stores all of a reply, with its cursor, or none of it.
func (r *run) settle(ctx context.Context, sent round, reply ExchangeReply) error {
	var refused []RefusedReplica
	err := r.inTurn(ctx, func(l *ledger) (err error) {
		if err := l.markSent(ctx, sent, reply.Refused); err != nil {
			return err
		}
		if err := l.confirmReceipts(ctx, r.centre, idsOf(sent.request.Receipts)); err != nil {
			return err
		}
		if err := l.storeReceipts(ctx, r.centre, reply.Receipts); err != nil {
			return err
		}
		if refused, err = l.applyAll(ctx, r.centre, reply.Replicas); err != nil {
			return err
		}
		return l.updateState().SetIntercambios(reply.Exchanges).SetRecibidoHasta(reply.Cursor).Exec(ctx)
	})
	if err == nil {
		r.confirmed = idsOf(reply.Receipts)
		r.report.Sent += len(sent.request.Replicas) - len(reply.Refused)
		r.report.Received += takenWhole(reply.Replicas, refused)
	}
	return err
}

// takenWhole leaves out an order that came alone, which the centre repeats for as long as it holds.
func takenWhole(replicas []Replica, refused []RefusedReplica) (count int) {
	for _, replica := range replicas {
		if replica.known() && !slices.ContainsFunc(refused, func(r RefusedReplica) bool { return r.ID == replica.ID }) {
			count++
		}
	}
	return count
}

// markSent takes what the centre answered for out of the line, unless it has changed meanwhile.
func (l *ledger) markSent(ctx context.Context, sent round, refusals []RefusedReplica) error {
	entries, err := l.load(ctx, idsOfReplicas(sent.request.Replicas))
	if err != nil {
		return err
	}
	refused := map[uuid.UUID][]string{}
	for _, refusal := range refusals {
		refused[refusal.ID] = refusal.Fields
	}
	for _, replica := range sent.request.Replicas {
		e := entries[replica.ID]
		for name, field := range e.replica.Fields {
			if field == replica.Fields[name] && !slices.Contains(refused[replica.ID], name) {
				field.Unsent = false
				e.replica.Fields[name] = field
			}
		}
		e.row.PorEnviar, e.row.Rechazada = e.row.Secuencia != sent.sequences[replica.ID], len(refused[replica.ID]) > 0
		if err := l.save(ctx, e); err != nil {
			return err
		}
	}
	return nil
}

// stuckIn selects the replicas with a refused change in the directions that are in use.
func stuckIn(direction string) predicate.ReplicaCuenta {
	switch direction {
	case push:
		return replicacuenta.Rechazada(true)
	case pull:
		return replicacuenta.EntranteNotNil()
	}
	return replicacuenta.Or(stuckIn(push), stuckIn(pull))
}

func (s *Service) stuck(ctx context.Context, tenant int) (int, error) {
	return s.DB.ReplicaCuenta.Query().Where(replicacuenta.OrganizacionID(tenant), stuckIn(s.Settings.Direction)).Count(ctx)
}

// retry tries again what either side refused.
func (r *run) retry(ctx context.Context) error {
	for after := 0; r.centre.direction != push; {
		var rows []*ent.ReplicaCuenta
		var taken int
		err := r.inTurn(ctx, func(l *ledger) (err error) {
			rows, err = l.replicas(stuckIn(pull), replicacuenta.IDGT(after)).Order(replicacuenta.ByID()).Limit(batchSize).All(ctx)
			if err != nil {
				return err
			}
			replicas := make([]Replica, len(rows))
			for i, row := range rows {
				if replicas[i], err = decodeReplica(row.Entrante); err != nil {
					return err
				}
			}
			refused, err := l.applyAll(ctx, r.centre, replicas)
			taken = len(replicas) - len(refused)
			return err
		})
		if err != nil {
			return err
		}
		if r.report.Received += taken; len(rows) < batchSize {
			break
		}
		after = rows[len(rows)-1].ID
	}
	err := r.inTurn(ctx, func(l *ledger) error { return l.updateReplicas(stuckIn(push)).SetPorEnviar(true).Exec(ctx) })
	if err != nil {
		return err
	}
	return r.drain(ctx)
}
