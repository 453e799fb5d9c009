package revocation

import (
	"context"
	"fmt"

	"github.com/portero-auth/portero/ent/sesionterminada"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

// purgeBatch keeps each transaction short enough not to hold up a login.
const purgeBatch = 1000

// Purge deletes the entries whose tokens have all expired, and returns how many.
// The newest entry stays, because the followers' cursors rest on it.
func (f *Feed) Purge(ctx context.Context) (int, error) {
	head, err := query.FeedHead(ctx, f.db)
	if err != nil {
		return 0, err
	}
	for purged := 0; ; {
		ids, err := f.db.SesionTerminada.Query().
			Where(sesionterminada.AccesoHastaLTE(f.clock.Now()), sesionterminada.IDLT(head.ID)).
			Limit(purgeBatch).IDs(ctx)
		if err == nil && len(ids) > 0 {
			err = f.db.Tx(ctx, func(tx *database.Tx) error {
				_, err := tx.SesionTerminada.Delete().Where(sesionterminada.IDIn(ids...)).Exec(ctx)
				return err
			})
		}
		if err != nil {
			return purged, fmt.Errorf("purge the ended sessions: %w", err)
		}
		if purged += len(ids); len(ids) < purgeBatch {
			return purged, nil
		}
	}
}
