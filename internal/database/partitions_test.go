package database_test

import (
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

const partitions = "SELECT inhrelid::regclass::text FROM pg_inherits WHERE inhparent = 'log_autenticacion'::regclass ORDER BY 1"

func TestPartitionsTakeTheirRowsFromTheDefault(t *testing.T) {
	f := open(t, dbtest.Postgres(t))
	ana := f.customer("ana@example.com")
	for _, months := range []int{-1, 0, 0, 1} {
		f.event(ana, march.AddDate(0, months, 0))
	}
	const rows = "SELECT * FROM log_autenticacion ORDER BY id"
	before := f.text(rows)
	for range 2 {
		// From the 31st, adding a month would skip April.
		f.must(query.EnsureLogPartitions(f.Context(), f.db, march.AddDate(0, 0, 16), 2))
	}
	f.expect(partitions, "log_autenticacion_2030_03, log_autenticacion_2030_04, log_autenticacion_2030_05, log_autenticacion_default")
	f.expect("SELECT tableoid::regclass::text, count(*) FROM log_autenticacion GROUP BY 1 ORDER BY 1",
		"log_autenticacion_2030_03 2, log_autenticacion_2030_04 1, log_autenticacion_default 1")
	f.expect(rows, before)
	f.expect("SELECT count(*) FROM excepcion_log", "0")

	f.exec("DELETE FROM cliente")
	f.expect("SELECT count(*), count(cuenta_usuario_id) FROM log_autenticacion", "4 0")
}

func TestAPartitionMadeByHandCannotBeTruncated(t *testing.T) {
	f := open(t, dbtest.Postgres(t))
	guarded := func(year string) {
		f.exec("CREATE TABLE enero_" + year + " PARTITION OF log_autenticacion FOR VALUES FROM ('" + year + "-01-01') TO ('" + year + "-02-01')")
		f.refuses("referenced in a foreign key", "TRUNCATE enero_"+year)
		f.refuses("insert-only", "TRUNCATE enero_"+year+" CASCADE")
	}
	guarded("2020")

	f.exec("DROP TABLE enero_2020 CASCADE")
	f.must(query.EnsureLogPartitions(f.Context(), f.db, march, 0))
	guarded("2021")

	f.must(query.RemoveLogMonth(f.Context(), f.db, march))
	guarded("2022")
}

func TestNoInsertFailsWhilePartitionsAreMade(t *testing.T) {
	f := open(t, dbtest.Postgres(t))
	ana := f.customer("ana@example.com")
	var (
		month, written atomic.Int64
		done           atomic.Bool
		writers        sync.WaitGroup
	)
	for range 3 {
		writers.Go(func() {
			for !done.Load() {
				err := f.db.Tx(f.Context(), func(tx *database.Tx) error {
					return newEvent(tx, ana, march.AddDate(0, int(month.Load()), 0)).Exec(f.Context())
				})
				if err != nil {
					t.Error(err)
					return
				}
				written.Add(1)
			}
		})
	}
	for i := range 6 {
		month.Store(int64(i))
		var instances sync.WaitGroup
		for range 2 {
			instances.Go(func() {
				if err := query.EnsureLogPartitions(f.Context(), f.db, march, i); err != nil {
					t.Error(err)
				}
			})
		}
		instances.Wait()
	}
	done.Store(true)
	writers.Wait()
	f.expect("SELECT count(*) FROM log_autenticacion", strconv.FormatInt(written.Load(), 10))
	f.expect("SELECT count(*) FROM log_autenticacion_default", "0")
}

func TestPartitioningGivesWayToALongTransaction(t *testing.T) {
	f := open(t, dbtest.Postgres(t))
	ana := f.customer("ana@example.com")
	f.must(f.db.Tx(f.Context(), func(tx *database.Tx) error {
		f.must(newEvent(tx, ana, march).Exec(f.Context()))
		if err := query.EnsureLogPartitions(f.Context(), f.db, march, 0); !database.IsUnavailable(err) {
			t.Errorf("got %v, want a lock time-out", err)
		}
		return nil
	}))
	f.must(query.EnsureLogPartitions(f.Context(), f.db, march, 0))
	f.expect("SELECT count(*) FROM log_autenticacion_2030_03", "1")
}
