package operations

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase/operations/archive"
)

// archiveLog moves to files the months that ended longer ago than the log is retained, oldest
// first, and counts their rows. A run that was killed at any point is finished by the next.
func (s *Service) archiveLog(ctx context.Context) (int, error) {
	from, retainedFrom := time.Time{}, startOfMonth(s.Clock.Now().Add(-s.LogRetained))
	return inBatches(ctx, func() (int, bool, error) {
		oldest, err := s.DB.LogAutenticacion.Query().Where(loggedBetween(from, retainedFrom)).Order(logautenticacion.ByFechaEvento()).First(ctx)
		if err != nil {
			return 0, false, ent.MaskNotFound(err)
		}
		month := startOfMonth(oldest.FechaEvento)
		from = month.AddDate(0, 1, 0)
		count, err := s.archiveMonth(ctx, month)
		if err != nil {
			return 0, false, fmt.Errorf("archive the log of %s: %w", month.Format(archive.MonthLayout), err)
		}
		return count, true, nil
	})
}

func (s *Service) archiveMonth(ctx context.Context, month time.Time) (count int, err error) {
	end := month.AddDate(0, 1, 0)
	err = archive.Store(s.ArchiveDir, month, func(add func(archive.Row) error) error {
		for from := month; from.Before(end); {
			var rows []archive.Row
			if rows, from, err = s.logPage(ctx, from, end); err != nil {
				return err
			}
			for _, row := range rows {
				if err := add(row); err != nil {
					return err
				}
			}
			count += len(rows)
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	present, err := s.DB.LogAutenticacion.Query().Where(loggedBetween(month, end)).Count(ctx)
	switch {
	case err != nil || present == 0:
		return 0, err
	case present > count:
		return 0, errors.New("rows were added to the month meanwhile, so none was removed; the next run takes them too")
	}
	// Recorded first, so that no rows ever vanish without a word.
	if err := s.record(ctx, actor.Actor{}, "log.archive", month.Format(archive.MonthLayout), count); err != nil {
		return 0, err
	}
	return count, query.RemoveLogMonth(ctx, s.DB, month)
}

// logPage reads about batchSize rows from a time on, and says where the next page starts.
// Pages are spans of time, so rows that share an instant are never split between two.
func (s *Service) logPage(ctx context.Context, from, end time.Time) (rows []archive.Row, next time.Time, err error) {
	last, err := s.DB.LogAutenticacion.Query().Where(loggedBetween(from, end)).Order(logautenticacion.ByFechaEvento()).
		Offset(batchSize - 1).Select(logautenticacion.FieldFechaEvento).First(ctx)
	if next = end; err == nil {
		next = last.FechaEvento.UTC().Add(time.Microsecond)
	} else if !ent.IsNotFound(err) {
		return nil, next, err
	}
	stored, err := s.DB.LogAutenticacion.Query().Where(loggedBetween(from, next)).All(ctx)
	for _, row := range stored {
		rows = append(rows, archive.Row{
			ID: row.ID, At: row.FechaEvento.UTC(), Type: string(row.TipoEvento), Result: string(row.Resultado),
			Tenant: row.OrganizacionID, Account: row.CuentaUsuarioID, Email: row.EmailIntento, Code: row.CodigoError, Cause: row.MotivoFallo,
			IP: row.IPAddress, UserAgent: row.UserAgent, Location: row.Ubicacion, Metadata: row.Metadata,
		})
	}
	slices.SortFunc(rows, archive.Compare)
	return rows, next, err
}

func loggedBetween(from, to time.Time) predicate.LogAutenticacion {
	return logautenticacion.And(logautenticacion.FechaEventoGTE(from), logautenticacion.FechaEventoLT(to))
}

func startOfMonth(t time.Time) time.Time {
	t = t.UTC()
	return time.Date(t.Year(), t.Month(), 1, 0, 0, 0, 0, time.UTC)
}
