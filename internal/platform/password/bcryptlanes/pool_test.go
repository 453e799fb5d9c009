package bcryptlanes

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"
)

// Each caller has a password of its own, so an answer that strayed would be wrong half the time.
func TestEveryAnswerReachesItsOwnCaller(t *testing.T) {
	for _, workers := range []int{1, runtime.GOMAXPROCS(0) + 1} {
		pool := NewPool(workers)
		var callers sync.WaitGroup
		for caller := range 24 {
			s := newSample(t, fmt.Appendf(nil, "caller %d", caller), 4+caller%3)
			random := rand.New(rand.NewPCG(uint64(caller), 5))
			callers.Go(func() {
				for range 8 {
					password, right := s.password, random.IntN(2) == 0
					if !right {
						password = s.wrong()
					}
					patience := time.Hour
					if random.IntN(4) == 0 {
						patience = time.Duration(random.IntN(5000)) * time.Microsecond
					}
					ctx, cancel := context.WithTimeout(t.Context(), patience)
					match, err := pool.Compare(ctx, s.hash, password, 0)
					if match != (right && err == nil) || err != nil && ctx.Err() == nil {
						t.Errorf("caller %d, right password %t: %t, %v", caller, right, match, err)
					}
					cancel()
				}
			})
		}
		callers.Wait()
		pool.mu.Lock()
		for i, w := range pool.workers {
			if w.load != 0 || w.started || len(w.inbox) != 0 {
				t.Errorf("worker %d is not idle: %+v", i, w)
			}
		}
		pool.mu.Unlock()
	}
}

// occupy starts a comparison that would take days.
func occupy(ctx context.Context, pool *Pool) *comparison {
	c := newComparison(ctx, Hash{cost: bcrypt.MaxCost}, nil, 0)
	pool.assign(c)
	return c
}

func TestComparisonsSpreadBeforeTheyShare(t *testing.T) {
	pool := NewPool(3)
	for _, want := range [][]int{{1, 0, 0}, {1, 1, 0}, {1, 1, 1}, {2, 1, 1}, {2, 2, 1}} {
		occupy(t.Context(), pool)
		pool.mu.Lock()
		loads := []int{pool.workers[0].load, pool.workers[1].load, pool.workers[2].load}
		pool.mu.Unlock()
		if !slices.Equal(loads, want) {
			t.Errorf("loads = %v, want %v", loads, want)
		}
	}
}

func TestNobodyWaitsForABatch(t *testing.T) {
	pool := NewPool(1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	endless := occupy(ctx, pool)
	s := newSample(t, []byte("quick"), 4)
	if match, err := pool.Compare(t.Context(), s.hash, s.password, 0); !match || err != nil {
		t.Errorf("beside an endless comparison: %t, %v", match, err)
	}
	cancel()
	if <-endless.done; !errors.Is(endless.err, context.Canceled) {
		t.Errorf("the cancelled comparison ended with %v", endless.err)
	}
}

func TestComparisonsFinishWhileOthersUseUpTheCores(t *testing.T) {
	cores := runtime.GOMAXPROCS(0)
	pool := NewPool(cores)
	s := newSample(t, []byte("patient"), 4)
	var finished atomic.Bool
	var hogs sync.WaitGroup
	for range cores {
		hogs.Go(func() {
			pool.Beside(func() {
				for !finished.Load() {
					runtime.Gosched() // always ready, so Go never runs out of work
				}
			})
		})
	}
	if match, err := pool.Compare(t.Context(), s.hash, s.password, 6); !match || err != nil {
		t.Errorf("%t, %v", match, err)
	}
	finished.Store(true)
	hogs.Wait()
}

func TestPacerTakesTurns(t *testing.T) {
	var pace pacer
	left := time.Unix(0, 0)
	for away, turn := range map[time.Duration]time.Duration{3 * time.Millisecond: time.Millisecond, time.Second: maxTurn} {
		pace.resume(left, away)
		if got := pace.turnEnds.Sub(left.Add(away)); got != turn || pace.rounds() != 1 {
			t.Errorf("after %v away: a turn of %v in slices of %d, want %v in slices of 1", away, got, pace.rounds(), turn)
		}
	}
	for range alertSlices {
		pace.resume(left, time.Microsecond)
	}
	if pace.rounds() != calmRounds {
		t.Errorf("left alone, it runs %d rounds at a time", pace.rounds())
	}
}

func TestMalformedHashesAreRefused(t *testing.T) {
	body := strings.Repeat(".", 53)
	for _, encoded := range []string{
		"", "$2a$04$", "$2a$04$" + body[1:], "$2a$04$" + body + ".", "$2a$04$" + body + "\n", "$2a$04$+" + body[1:],
		"$2x$04$" + body, "$2$04$" + body, "$2a$03$" + body, "$2a$32$" + body, "$2a$+4$" + body, "$2a$04$" + body[1:] + "/",
	} {
		if _, err := Parse(encoded); err == nil {
			t.Errorf("Parse(%q) passed", encoded)
		}
	}
	if match, err := NewPool(1).Compare(t.Context(), Hash{}, nil, 0); match || err == nil {
		t.Errorf("the zero Hash: %t, %v", match, err)
	}
}

// BenchmarkCompare gives the time per comparison at cost 12, on one core.
func BenchmarkCompare(b *testing.B) {
	password := []byte("Contraseña-1")
	encoded := generate(b, password, 12)
	hash := mustParse(b, encoded)
	b.Run("xcrypto", func(b *testing.B) {
		for b.Loop() {
			if err := bcrypt.CompareHashAndPassword([]byte(encoded), password); err != nil {
				b.Fatal(err)
			}
		}
	})
	for lanes := 1; lanes <= Lanes; lanes++ {
		b.Run(fmt.Sprintf("lanes=%d", lanes), func(b *testing.B) {
			pool := NewPool(1)
			for b.Loop() {
				var callers sync.WaitGroup
				for range lanes {
					callers.Go(func() {
						if match, err := pool.Compare(b.Context(), hash, password, 0); !match {
							b.Errorf("no match: %v", err)
						}
					})
				}
				callers.Wait()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*lanes), "ns/op")
		})
	}
}
