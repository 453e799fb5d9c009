package query

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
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
		// The first caller's batch outlives its context; a waiting caller's place does not.
		leaving, leave := context.WithCancel(t.Context())
		ask(leaving, 100, 200, nil)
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
