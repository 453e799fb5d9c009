package revocation_test

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/revocationtest"
	"github.com/portero-auth/portero/internal/usecase/revocation"
)

func TestCommitOutOfOrder(t *testing.T) {
	for name, pooler := range map[string]bool{"direct": false, "without prepared statements": true} {
		t.Run(name, func(t *testing.T) {
			cfg := dbtest.Postgres(t)
			cfg.Pooler = pooler
			w := newWorld(t, cfg)
			ids, f := w.open(3), newFollower()

			commit := revocationtest.BeginEnding(w, w.db, ids[0])
			w.end(ids[1])
			f.catchUp(w).wantTold(w, ids[1]) // the open transaction delays nothing
			w.end(ids[2])
			f.catchUp(w).wantTold(w, ids[1:]...)
			commit()
			f.catchUp(w).wantTold(w, ids...)
			if again := f.next(w, w.feed(), 0); len(again.Sessions) > 0 {
				t.Errorf("told again: %+v", again)
			}
		})
	}
}

// A snapshot does not list a transaction that began after the last one to have ended.
func TestLateCommitBeyondTheSnapshotsHorizon(t *testing.T) {
	w := newWorld(t, dbtest.Postgres(t))
	ids := w.open(2)
	older, err := w.db.Writer().BeginTx(t.Context(), nil)
	if err == nil {
		_, err = older.ExecContext(t.Context(), `SELECT pg_current_xact_id()`)
	}
	if err != nil {
		t.Fatal(err)
	}
	commit := revocationtest.BeginEnding(w, w.db, ids[0])
	if _, err = older.ExecContext(t.Context(), `DELETE FROM sesion_usuario WHERE id = $1`, ids[1]); err == nil {
		err = older.Commit()
	}
	if err != nil {
		t.Fatal(err)
	}
	f := newFollower().catchUp(w)
	f.wantTold(w, ids[1])
	commit()
	f.catchUp(w).wantTold(w, ids...)
}

func TestLateCommitBehindAPageAlreadyRead(t *testing.T) {
	w := newWorld(t, dbtest.Postgres(t))
	ids, f := w.open(5100), newFollower()
	commit := revocationtest.BeginEnding(w, w.db, ids[0])
	w.end(ids[1:]...)
	if !f.next(w, w.feed(), 0).More {
		t.Fatal("the first page was the last")
	}
	commit()
	f.catchUp(w).wantTold(w, ids...)
}

func TestFollowerHoppingBetweenInstancesMissesNothing(t *testing.T) {
	eachWorld(t, func(w *world) {
		ids := w.open(300)
		var writers sync.WaitGroup
		for share := range slices.Chunk(ids, 50) {
			writers.Go(func() {
				for _, id := range share {
					commit := revocationtest.BeginEnding(w, w.db, id)
					time.Sleep(rand.N(4 * time.Millisecond))
					commit()
				}
			})
		}
		written := make(chan struct{})
		go func() { writers.Wait(); close(written) }()

		// The lasting instance answers from a view that is often older than the cursor.
		f, lasting := newFollower(), w.feed()
		for {
			select {
			case <-written:
				f.catchUp(w).wantTold(w, ids...)
				return
			default:
				f.next(w, []*revocation.Feed{lasting, w.feed()}[rand.N(2)], 0)
			}
		}
	})
}

func TestCursorFromAnotherDatabaseStartsAgain(t *testing.T) {
	eachWorld(t, func(w *world) {
		ids := w.end(w.open(3)...)
		for _, n := range []int{2, 3, 4} { // behind this database, level with it, and ahead
			other := newWorld(w.T, dbtest.SQLite(w))
			other.end(other.open(n)...)
			f := newFollower()
			f.cursor = newFollower().catchUp(other).cursor
			f.catchUp(w).wantTold(w, ids...)
		}
	})
}

func TestCursorFromBeforeARestoreStartsAgain(t *testing.T) {
	eachWorld(t, func(w *world) {
		lost := w.end(w.open(3)...)
		f := newFollower().catchUp(w)

		// As restoring an older backup does: later entries take ids that the follower has passed.
		w.exec(`DELETE FROM sesion_terminada`)
		if w.db.Postgres() {
			w.exec(`ALTER TABLE sesion_terminada ALTER id RESTART`)
		} else {
			w.exec(`DELETE FROM sqlite_sequence WHERE name = 'sesion_terminada'`)
		}
		later := w.end(w.open(5)...)
		f.catchUp(w).wantTold(w, append(lost, later...)...)
	})
}

func TestEntriesDumpedFromAnotherServerAreToldOnce(t *testing.T) {
	w := newWorld(t, dbtest.Postgres(t))
	ids := w.end(w.open(2)...)
	w.exec(`UPDATE sesion_terminada SET transaccion = transaccion + 1000000000`)
	f := newFollower().catchUp(w)
	later := w.end(w.open(1)...)
	f.catchUp(w).wantTold(w, append(later, ids...)...)
	if f.told[ids[0]] != 1 {
		t.Errorf("told %d times", f.told[ids[0]])
	}
}

func TestPositionFromAServerWithHigherTransactionsStartsAgain(t *testing.T) {
	w := newWorld(t, dbtest.Postgres(t))
	w.end(w.open(2)...)
	head, err := query.FeedHead(t.Context(), w.db)
	if err != nil {
		t.Fatal(err)
	}
	moved := head
	moved.Horizon += 1_000_000_000
	if after, err := query.FeedRewind(t.Context(), w.db, moved, head); err != nil || after != 0 {
		t.Errorf("FeedRewind() = %d, %v; want 0", after, err)
	}
}
