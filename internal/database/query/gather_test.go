package query

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestGathererSharesTripsAndKeepsAnswersApart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var sizes []int
		release, failure := make(chan struct{}), errors.New("lost connection")
		g := newGatherer(func(ctx context.Context, inputs []int) (doubled []int, _ error) {
			<-release
			if sizes = append(sizes, len(inputs)); slices.Contains(inputs, -1) {
				return nil, failure
			}
			for _, n := range inputs {
				doubled = append(doubled, 2*n)
			}
			return doubled, ctx.Err()
		})
		var callers sync.WaitGroup
		ask := func(ctx context.Context, n, want int, wantErr error) {
			callers.Go(func() {
				if got, err := g.do(ctx, n); got != want || !errors.Is(err, wantErr) {
					t.Errorf("asked %d: got %d, %v", n, got, err)
				}
			})
			synctest.Wait()
		}
		// A batch outlives the context of the caller who began it; a waiting caller's place does not.
		leaving, leave := context.WithCancel(t.Context())
		ask(leaving, 100, 0, context.Canceled)
		ask(leaving, -1, 0, context.Canceled)
		for n := range maxGathered + 3 {
			ask(t.Context(), n, 2*n, nil)
		}
		leave()
		synctest.Wait()
		close(release)
		callers.Wait()
		ask(t.Context(), -1, 0, failure)
		callers.Wait()
		if want := []int{1, maxGathered, 3, 1}; !slices.Equal(sizes, want) {
			t.Errorf("batches of %v, want %v", sizes, want)
		}
	})
}

func TestOneCallerFailsNoOtherOfItsBatch(t *testing.T) {
	const bad, panicking, outage = -1, -2, -3
	errBad, errPanic := errors.New("value too long"), errors.New("panicked")
	for odd, want := range map[int]struct{ own, others error }{
		bad: {errBad, nil}, panicking: {errPanic, nil},
		// It may have committed, so it is not tried again.
		outage: {io.ErrUnexpectedEOF, io.ErrUnexpectedEOF},
	} {
		synctest.Test(t, func(t *testing.T) {
			release := make(chan struct{})
			g := newGatherer(func(_ context.Context, inputs []int) ([]int, error) {
				switch <-release; slices.Min(inputs) {
				case bad:
					return nil, errBad
				case outage:
					return nil, io.ErrUnexpectedEOF
				case panicking:
					panic(errPanic)
				}
				return inputs, nil
			})
			var callers sync.WaitGroup
			ask := func(n int, wantErr error) {
				callers.Go(func() {
					defer func() {
						if recover() != nil && !errors.Is(wantErr, errPanic) {
							t.Errorf("beside %d, %d panicked", odd, n)
						}
					}()
					if got, err := g.do(t.Context(), n); !errors.Is(err, wantErr) || err == nil && got != n {
						t.Errorf("beside %d, asked %d: got %d, %v", odd, n, got, err)
					}
				})
				synctest.Wait()
			}
			ask(0, nil) // the next three gather behind it
			ask(odd, want.own)
			ask(1, want.others)
			ask(2, want.others)
			close(release)
			callers.Wait()
		})
	}
}

func TestASilentDatabaseHoldsNoCallerPastItsDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const patience = gatherTimeout + 2*time.Second
		g := newGatherer(func(ctx context.Context, _ []int) ([]int, error) {
			<-ctx.Done()
			return nil, ctx.Err()
		})
		var callers sync.WaitGroup
		for n := range 3 {
			callers.Go(func() {
				began := time.Now()
				ctx, cancel := context.WithTimeout(t.Context(), patience)
				defer cancel()
				if _, err := g.do(ctx, n); err == nil || time.Since(began) > patience {
					t.Errorf("caller %d got %v after %s", n, err, time.Since(began))
				}
			})
			synctest.Wait()
		}
		callers.Wait()
		time.Sleep(gatherTimeout) // for the batch that they left
	})
}

func TestACallIsServedWhileItsCallerDoesSomethingElse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		served := 0
		g := newGatherer(func(_ context.Context, inputs []int) ([]int, error) {
			served += len(inputs)
			return inputs, nil
		})
		call := g.join(t.Context(), 7)
		if synctest.Wait(); served != 1 {
			t.Errorf("%d calls were served before the caller waited, want 1", served)
		}
		if got, err := g.await(t.Context(), call); got != 7 || err != nil {
			t.Errorf("got %d, %v", got, err)
		}
	})
}
