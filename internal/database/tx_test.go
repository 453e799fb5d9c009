package database_test

import (
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

func TestTxOutcomes(t *testing.T) {
	each(t, func(f fixture) {
		ana := f.customer("ana@example.com")
		refusal, deadlock := errors.New("refused"), &pgconn.PgError{Code: "40P01"}
		for _, c := range []struct {
			name           string
			returned, want error
			runs           int
			committed      string
		}{
			{"nil commits", nil, nil, 1, "1"},
			{"an error rolls back", refusal, refusal, 1, "0"},
			{"Keep commits", database.Keep(refusal), refusal, 1, "1"},
			{"retries end", deadlock, deadlock, 4, "0"},
		} {
			f.exec("UPDATE cuenta_usuario SET intentos_fallidos = 0")
			runs := 0
			err := f.db.Tx(f.Context(), func(tx *database.Tx) error {
				runs++
				f.must(tx.CuentaUsuario.UpdateOne(ana).AddIntentosFallidos(1).Exec(f.Context()))
				return c.returned
			})
			committed := f.text("SELECT intentos_fallidos FROM cuenta_usuario")
			if !errors.Is(err, c.want) || runs != c.runs || committed != c.committed {
				f.Errorf("%s: got %v after %d runs, %s committed", c.name, err, runs, committed)
			}
		}
	})
}

func TestTxRollsBackAfterAPanic(t *testing.T) {
	each(t, func(f fixture) {
		ana := f.customer("ana@example.com")
		func() {
			defer func() { _ = recover() }()
			f.must(f.db.Tx(f.Context(), func(tx *database.Tx) error {
				f.must(tx.CuentaUsuario.DeleteOne(ana).Exec(f.Context()))
				panic("a bug")
			}))
		}()
		f.exec("UPDATE cuenta_usuario SET intentos_fallidos = 1")
		f.expect("SELECT intentos_fallidos FROM cuenta_usuario", "1")
	})
}

func TestTxRetriesARealDeadlock(t *testing.T) {
	f := open(t, dbtest.Postgres(t))
	a, b := f.customer("a@example.com").ID, f.customer("b@example.com").ID
	var (
		runs           atomic.Int32
		holding, calls sync.WaitGroup
	)
	holding.Add(2)
	for _, order := range [][2]uuid.UUID{{a, b}, {b, a}} {
		meet := sync.OnceFunc(func() { holding.Done(); holding.Wait() })
		calls.Go(func() {
			err := f.db.Tx(f.Context(), func(tx *database.Tx) error {
				runs.Add(1)
				err := tx.CuentaUsuario.UpdateOneID(order[0]).AddIntentosFallidos(1).Exec(f.Context())
				meet()
				if err != nil {
					return err
				}
				return tx.CuentaUsuario.UpdateOneID(order[1]).AddIntentosFallidos(1).Exec(f.Context())
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
	calls.Wait()
	if runs.Load() < 3 {
		t.Errorf("%d runs: there was no deadlock", runs.Load())
	}
	f.expect("SELECT intentos_fallidos FROM cuenta_usuario", "2, 2")
}

func TestForUpdateLosesNoWrite(t *testing.T) {
	each(t, func(f fixture) {
		ana := f.customer("ana@example.com")
		instances := []*database.DB{f.db, dbtest.Open(f, f.cfg)}
		var writers sync.WaitGroup
		for i := range 16 {
			writers.Go(func() {
				err := instances[i%2].Tx(f.Context(), func(tx *database.Tx) error {
					account, err := tx.CuentaUsuario.Query().Where(cuentausuario.ID(ana.ID), tx.ForUpdate()).Only(f.Context())
					if err != nil {
						return err
					}
					return account.Update().SetIntentosFallidos(account.IntentosFallidos + 1).Exec(f.Context())
				})
				if err != nil {
					f.Error(err)
				}
			})
		}
		writers.Wait()
		f.expect("SELECT intentos_fallidos FROM cuenta_usuario", "16")
	})
}

func TestTimesOfAnyZoneSortAndReturnInUTC(t *testing.T) { each(t, checkTimes) }

func checkTimes(f fixture) {
	ana := f.customer("zones@example.com")
	east, west := time.FixedZone("east", 14*60*60), time.FixedZone("west", -11*60*60)
	times := []time.Time{
		march.In(east), march.Add(time.Microsecond).In(west), march.Add(500 * time.Millisecond), march.Add(time.Second).In(west),
		time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC),
	}
	for _, i := range []int{3, 0, 4, 2, 1} {
		f.event(ana, times[i])
	}
	events := f.db.LogAutenticacion.Query().Where(logautenticacion.FechaEventoGTE(march.In(west))).
		Order(logautenticacion.ByFechaEvento()).AllX(f.Context())
	if len(events) != len(times) {
		f.Fatalf("found %d events, want %d", len(events), len(times))
	}
	for i, event := range events {
		if got, want := event.FechaEvento.Format(time.RFC3339Nano), times[i].UTC().Format(time.RFC3339Nano); got != want {
			f.Errorf("event %d is at %s, want %s", i, got, want)
		}
	}
}
