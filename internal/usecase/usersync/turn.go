package usersync

import (
	"context"
	"errors"
	"time"

	"github.com/portero-auth/portero/ent/estadosincronizacion"
	"github.com/portero-auth/portero/internal/database"
)

// A run holds the shop's turn, a lease in the database, and keeps renewing it. That of a
// killed process runs out. Each transaction checks it, so a run that was overtaken stops.
const (
	turnLength  = 8 * time.Second
	turnRenewal = 2 * time.Second
)

var errBusy = errors.New("another run is under way")

func (r *run) takeTurn(ctx context.Context) error {
	return r.withLedger(ctx, r.tenant, false, func(l *ledger) error {
		now, until := l.Clock.Now(), l.state.TurnoHasta
		// A lease that ends too far ahead is from before the clock was set back.
		if until != nil && until.After(now) && until.Before(now.Add(2*turnLength)) {
			return errBusy
		}
		r.centre.link = l.state.ID
		return l.updateState().SetTurno(r.turn).SetTurnoHasta(now.Add(turnLength)).Exec(ctx)
	})
}

func (r *run) keepTurn(ctx context.Context) {
	for sleep(ctx, turnRenewal) {
		// A renewal that fails shows in the run's next transaction, if it matters.
		_ = r.DB.Tx(ctx, func(tx *database.Tx) error {
			return tx.EstadoSincronizacion.Update().Where(estadosincronizacion.Turno(r.turn)).
				SetTurnoHasta(r.Clock.Now().Add(turnLength)).Exec(ctx)
		})
	}
}

// inTurn is a transaction that happens only while the run has the turn.
func (r *run) inTurn(ctx context.Context, work func(*ledger) error) error {
	return r.withLedger(ctx, r.tenant, false, func(l *ledger) error {
		if l.state.Turno != r.turn {
			return errBusy
		}
		return work(l)
	})
}

// sleep reports whether the whole time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
