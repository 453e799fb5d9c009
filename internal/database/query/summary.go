package query

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/portero-auth/portero/internal/database"
)

// EveryTenant stands for all tenants together in the log's summaries.
const EveryTenant = 0

// Day is the length of a summary's day: UTC has no others.
const Day = 24 * time.Hour

// Span is the time from From up to, and not including, To.
type Span struct{ From, To time.Time }

// Empty reports whether no instant falls in the span.
func (s Span) Empty() bool { return !s.From.Before(s.To) }

// Split cuts the span at each UTC hour or day.
func (s Span) Split(unit time.Duration) []Span {
	var parts []Span
	for from := s.From; from.Before(s.To); from = parts[len(parts)-1].To {
		to := from.Truncate(unit).Add(unit)
		if to.After(s.To) {
			to = s.To
		}
		parts = append(parts, Span{from, to})
	}
	return parts
}

// ordinal numbers the hour or the day in which a time falls.
func ordinal(at time.Time, unit time.Duration) int64 { return at.Unix() / int64(unit.Seconds()) }

func startOfDay(ordinal int64) time.Time { return time.Unix(ordinal*int64(Day.Seconds()), 0).UTC() }

// Summarised says how much of the audit log the summaries hold. The zero value is none.
type Summarised struct {
	// Oldest is when the log began, as the summaries found it.
	Oldest time.Time
	// Window is the start of the rolling window, which ends at Until like the rest.
	Window time.Time
	Until  time.Time
}

// ReadSummaries reads the summaries' state.
func ReadSummaries(ctx context.Context, tx *database.Tx) (Summarised, error) {
	return summarised(ctx, tx, "")
}

// LockSummaries is ReadSummaries for a transaction that will change them. Erasures take the same lock.
func LockSummaries(ctx context.Context, tx *database.Tx) (Summarised, error) {
	if tx.Postgres() {
		return summarised(ctx, tx, " FOR UPDATE")
	}
	return ReadSummaries(ctx, tx)
}

func summarised(ctx context.Context, tx *database.Tx, lock string) (Summarised, error) {
	var oldest, window, until sql.NullTime
	err := tx.SQL.QueryRowContext(ctx, "SELECT primero, ventana, hasta FROM resumen_estado"+lock).Scan(&oldest, &window, &until)
	if err != nil {
		return Summarised{}, fmt.Errorf("read the summaries' state: %w", err)
	}
	return Summarised{Oldest: oldest.Time.UTC(), Window: window.Time.UTC(), Until: until.Time.UTC()}, nil
}

// SetSummarised stores the summaries' state.
func SetSummarised(ctx context.Context, tx *database.Tx, state Summarised) error {
	_, err := tx.SQL.ExecContext(ctx, "UPDATE resumen_estado SET primero = $1, ventana = $2, hasta = $3", state.Oldest, state.Window, state.Until)
	return err
}

// ClearSummaries removes them all.
func ClearSummaries(ctx context.Context, tx *database.Tx) error {
	return tx.ExecAll(ctx,
		"DELETE FROM resumen_evento", "DELETE FROM resumen_direccion", "DELETE FROM resumen_cuenta", "DELETE FROM resumen_corte",
		"UPDATE resumen_estado SET primero = NULL, ventana = NULL, hasta = NULL")
}

// DropSummariesBefore removes those of the days before the one in which a time falls.
func DropSummariesBefore(ctx context.Context, tx *database.Tx, at time.Time) error {
	for _, statement := range []string{
		"DELETE FROM resumen_evento WHERE hora < $1 * 24",
		"DELETE FROM resumen_direccion WHERE periodo > 0 AND periodo < $1",
		"DELETE FROM resumen_cuenta WHERE periodo > 0 AND periodo < $1",
		"DELETE FROM resumen_corte WHERE periodo < $1",
	} {
		if _, err := tx.SQL.ExecContext(ctx, statement, ordinal(at, Day)); err != nil {
			return fmt.Errorf("drop old summaries: %w", err)
		}
	}
	return nil
}
