package operations

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/database"
)

const (
	// batchSize is how many rows one transaction changes, so that a login waits for little.
	batchSize = 500
	// batchPause lets another process find SQLite's write lock free, and a standby catch up.
	batchPause = 20 * time.Millisecond
)

// inBatches repeats batch while it says that there is more, and adds up its counts.
func inBatches(ctx context.Context, batch func() (count int, more bool, err error)) (int, error) {
	for total := 0; ; {
		count, more, err := batch()
		if err != nil {
			return total, err
		}
		if total += count; !more {
			return total, nil
		}
		select {
		case <-ctx.Done():
			return total, ctx.Err()
		case <-time.After(batchPause):
		}
	}
}

// sweep walks a table once in the order of its key. The search for each batch
// holds no lock; only the change does.
func sweep[ID uuid.UUID | string](
	ctx context.Context, db *database.DB, find func(after ID) ([]ID, error), change func(*database.Tx, []ID) (int, error),
) (int, error) {
	var after ID
	return inBatches(ctx, func() (count int, more bool, err error) {
		ids, err := find(after)
		if err != nil || len(ids) == 0 {
			return 0, false, err
		}
		after = ids[len(ids)-1]
		err = db.Tx(ctx, func(tx *database.Tx) (err error) {
			count, err = change(tx, ids)
			return err
		})
		return count, len(ids) == batchSize, err
	})
}
