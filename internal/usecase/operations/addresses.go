package operations

import (
	"context"
	"time"

	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

// forgetAddresses blanks where the log's rows came from, a whole UTC day at a time, once they are older than AddressesKept.
func (s *Service) forgetAddresses(ctx context.Context) (int, error) {
	if s.AddressesKept == 0 {
		return 0, nil
	}
	cutoff := s.Clock.Now().UTC().Add(-s.AddressesKept).Truncate(day)
	var from time.Time
	return inBatches(ctx, func() (count int, more bool, err error) {
		old := logautenticacion.And(logautenticacion.FechaEventoGTE(from), logautenticacion.FechaEventoLT(cutoff), logautenticacion.IPAddressNEQ(""))
		rows, err := s.DB.LogAutenticacion.Query().Where(old).Order(logautenticacion.ByFechaEvento()).Limit(batchSize).
			Select(logautenticacion.FieldFechaEvento).All(ctx)
		if err != nil || len(rows) == 0 {
			return 0, false, err
		}
		span := query.Span{From: rows[0].FechaEvento.UTC(), To: rows[len(rows)-1].FechaEvento.UTC().Add(time.Microsecond)}
		from = span.To
		return len(rows), len(rows) == batchSize, s.DB.Tx(ctx, func(tx *database.Tx) error { return query.ForgetAddresses(ctx, tx, span) })
	})
}
