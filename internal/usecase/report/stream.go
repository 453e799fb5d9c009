package report

import (
	"context"
	"iter"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
)

const streamBatch = 500

// StreamAuthLogs yields every row that a filter matches, by date whatever its page and sort.
// A refusal or a bad filter is the first thing yielded; any error is the last.
func (s *Service) StreamAuthLogs(ctx context.Context, by actor.Actor, filter LogFilter) iter.Seq2[AuthLog, error] {
	return stream(ctx, s, by, func(v view, last *position) ([]AuthLog, error) {
		var problems fault.Fields
		next := sortKey[AuthLog]{}.after(last, newDirection(&problems, filter.Order), authColumns)
		where, err := filter.conditions(ctx, v, &problems)
		if err != nil {
			return nil, err
		}
		return v.authLogs(ctx, v.LogAutenticacion.Query().Where(where.apply).Order(next).Limit(streamBatch))
	})
}

// StreamSyncLogs is StreamAuthLogs for the sync log.
func (s *Service) StreamSyncLogs(ctx context.Context, by actor.Actor, filter SyncFilter) iter.Seq2[SyncLog, error] {
	return stream(ctx, s, by, func(v view, last *position) ([]SyncLog, error) {
		var problems fault.Fields
		next := sortKey[SyncLog]{}.after(last, newDirection(&problems, filter.Order), syncColumns)
		where, err := filter.conditions(ctx, v, &problems)
		if err != nil {
			return nil, err
		}
		return v.syncLogs(ctx, v.LogSincronizacionUsuario.Query().Where(where.apply).Order(next).Limit(streamBatch))
	})
}

// stream reads each batch by itself, so that a slow reader holds no connection.
func stream[T logRow](ctx context.Context, s *Service, by actor.Actor, batch func(view, *position) ([]T, error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for last := (*position)(nil); ; {
			rows, err := read(ctx, s, by, access.ReadAudit, func(v view) ([]T, error) { return batch(v, last) })
			if err != nil {
				var none T
				yield(none, err)
				return
			}
			for _, row := range rows {
				if !yield(row, nil) {
					return
				}
			}
			if len(rows) < streamBatch {
				return
			}
			last = new(rows[len(rows)-1].position())
		}
	}
}
