package report

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

// counter counts one scope of the audit log: from the summaries where they
// cover a span, and from the log itself at its edges and past their end.
type counter struct {
	tx    *database.Tx
	scope int
	// summarised is zero when there are no summaries, or none that can be trusted.
	summarised query.Summarised
	// floor is set when retention has removed rows that the summaries may still hold.
	floor time.Time
}

func openCounter(ctx context.Context, tx *database.Tx, scope int) (counter, error) {
	c := counter{tx: tx, scope: scope}
	summarised, err := query.ReadSummaries(ctx, tx)
	if err != nil {
		return c, err
	}
	oldest, err := firstLogged(ctx, tx, time.Time{})
	// Rows older than any that the summaries have seen were put in from elsewhere.
	if err != nil || oldest.Before(summarised.Oldest) {
		return c, err
	}
	if c.summarised = summarised; oldest.After(summarised.Oldest) {
		c.floor = oldest
	}
	return c, nil
}

// firstLogged is the time of the first row from a time on, or zero.
func firstLogged(ctx context.Context, tx *database.Tx, from time.Time) (time.Time, error) {
	row, err := tx.LogAutenticacion.Query().Where(within(logautenticacion.FieldFechaEvento, query.Span{From: from})).
		Order(logautenticacion.ByFechaEvento()).Select(logautenticacion.FieldFechaEvento).First(ctx)
	if ent.IsNotFound(err) {
		return time.Time{}, nil
	}
	if err != nil {
		return time.Time{}, fmt.Errorf("read the audit log: %w", err)
	}
	return row.FechaEvento.UTC(), nil
}

func (c counter) events(ctx context.Context, span query.Span) ([]query.EventCount, error) {
	span.From = later(span.From, c.floor)
	hours := query.Span{From: span.From.Add(time.Hour - 1).Truncate(time.Hour), To: c.summarised.Until}
	if span.To.Before(hours.To) {
		hours.To = span.To.Truncate(time.Hour)
	}
	if hours.Empty() {
		return query.CountEvents(ctx, c.tx, span, c.scope)
	}
	head, err := query.CountEvents(ctx, c.tx, query.Span{From: span.From, To: hours.From}, c.scope)
	if err != nil {
		return nil, err
	}
	body, err := query.SummarisedEvents(ctx, c.tx, hours, c.scope)
	if err != nil {
		return nil, err
	}
	tail, err := query.CountEvents(ctx, c.tx, query.Span{From: hours.To, To: span.To}, c.scope)
	return slices.Concat(head, body, tail), err
}
