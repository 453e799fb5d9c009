package report

import (
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

const (
	// SummariseEvery is how often Summarise should run. Statistics are exact without it, but slower.
	SummariseEvery = 5 * time.Minute
	// settling is how long a row has, from its own time, to commit before that time is summarised.
	settling = 5 * time.Minute
	// recheck is how far back each run looks for rows that came later still.
	recheck = time.Hour
)

var subjects = []query.Subject{query.Addresses, query.Accounts}

// Summarise brings the audit log's summaries up to date, and returns how many rows it added to them.
func (s *Service) Summarise(ctx context.Context) (int, error) { return s.summarise(ctx, false) }

// Recount is Summarise after checking the whole log against the summaries, which it builds
// again if they differ. It finds rows that another program put among the old ones,
// and drops the summaries of those that retention has removed.
func (s *Service) Recount(ctx context.Context) (int, error) { return s.summarise(ctx, true) }

func (s *Service) summarise(ctx context.Context, checkAll bool) (added int, err error) {
	now := s.Clock.Now()
	var idle, sound bool
	err = s.DB.Snapshot(ctx, func(tx *database.Tx) (err error) {
		idle, sound, err = inspect(ctx, tx, now, checkAll)
		return err
	})
	if err != nil || idle {
		return 0, err
	}
	if checkAll || !sound {
		if err := s.DB.Tx(ctx, func(tx *database.Tx) error { return tidy(ctx, tx, sound) }); err != nil {
			return 0, fmt.Errorf("tidy the log's summaries: %w", err)
		}
	}
	// A transaction takes a day at most, so erasures, and on SQLite all writers, wait for little.
	for more := true; more; {
		var rows int
		err := s.DB.Tx(ctx, func(tx *database.Tx) (err error) {
			rows, more, err = advance(ctx, tx, now)
			return err
		})
		if err != nil {
			return added, fmt.Errorf("summarise the log: %w", err)
		}
		added += rows
	}
	return added, nil
}

// inspect says whether there is nothing to summarise yet, and whether the summaries agree with the log.
func inspect(ctx context.Context, tx *database.Tx, now time.Time, checkAll bool) (idle, sound bool, err error) {
	state, err := query.ReadSummaries(ctx, tx)
	if err != nil {
		return false, false, err
	}
	if state.Until.IsZero() {
		oldest, err := firstLogged(ctx, tx, time.Time{})
		return oldest.IsZero() || oldest.After(now.Add(-settling)), true, err
	}
	log, err := openCounter(ctx, tx, query.EveryTenant)
	// Rows that are gone from the log can no longer be taken out of the rolling window.
	if err != nil || log.summarised.Until.IsZero() || log.floor.After(state.Window) {
		return false, false, err
	}
	span := query.Span{From: state.Until.Add(-recheck).Truncate(time.Hour), To: state.Until}
	if checkAll {
		span.From = state.Oldest.Truncate(time.Hour)
	}
	counts, err := log.events(ctx, span)
	if err != nil {
		return false, false, err
	}
	uncounted, err := tx.LogAutenticacion.Query().Where(query.LoggedIn(span, query.EveryTenant)).Count(ctx)
	for _, count := range counts {
		uncounted -= count.Total
	}
	return false, uncounted == 0, err
}

// tidy clears summaries that are not sound, and otherwise drops those of the days that retention has removed.
func tidy(ctx context.Context, tx *database.Tx, sound bool) error {
	state, err := query.LockSummaries(ctx, tx)
	if err != nil {
		return err
	}
	if !sound {
		return query.ClearSummaries(ctx, tx)
	}
	oldest, err := firstLogged(ctx, tx, time.Time{})
	if err != nil || !oldest.After(state.Oldest) {
		return err
	}
	return query.DropSummariesBefore(ctx, tx, oldest)
}

// advance does the next piece of work: it moves the window's start, or else the summaries' end.
func advance(ctx context.Context, tx *database.Tx, now time.Time) (rows int, more bool, err error) {
	state, err := query.LockSummaries(ctx, tx)
	if err != nil {
		return 0, false, err
	}
	// The window moves an hour early, so that at midnight the default period still holds all of it.
	window := now.Add(time.Hour).Truncate(query.Day).Add(-(defaultDays - 1) * query.Day)
	settled := now.Add(-settling)
	switch {
	case state.Until.IsZero():
		oldest, err := firstLogged(ctx, tx, time.Time{})
		if err != nil || oldest.IsZero() {
			return 0, false, err
		}
		state = query.Summarised{Oldest: oldest, Window: window, Until: oldest.Truncate(query.Day)}
	case state.Window.Before(window):
		err = moveWindow(ctx, tx, &state, window)
	case state.Until.Before(settled):
		rows, err = extend(ctx, tx, &state, settled)
	default:
		return 0, false, nil
	}
	if err != nil {
		return 0, false, err
	}
	return rows, true, query.SetSummarised(ctx, tx, state)
}

// moveWindow takes the window's first day out of it.
func moveWindow(ctx context.Context, tx *database.Tx, state *query.Summarised, target time.Time) error {
	leaving := query.Span{From: state.Window, To: earlier(state.Window.Add(query.Day), state.Until)}
	if leaving.Empty() {
		state.Window = target
		return nil
	}
	state.Window = state.Window.Add(query.Day)
	for _, subject := range subjects {
		if err := query.TakeFromWindow(ctx, tx, subject, leaving); err != nil {
			return err
		}
	}
	return nil
}

// extend summarises up to the end of the day in which the summaries end, or up to limit.
func extend(ctx context.Context, tx *database.Tx, state *query.Summarised, limit time.Time) (int, error) {
	day := state.Until.Truncate(query.Day)
	next, err := firstLogged(ctx, tx, day)
	if err != nil {
		return 0, err
	}
	if next.IsZero() || next.After(limit) {
		next = limit
	}
	if !next.Before(day.Add(query.Day)) {
		state.Until = next.Truncate(query.Day) // past the days with no rows
		return 0, nil
	}
	span := query.Span{From: state.Until, To: earlier(day.Add(query.Day), limit)}
	state.Until = span.To
	for _, subject := range subjects {
		if !span.From.Before(state.Window) {
			err = query.AddToWindow(ctx, tx, subject, span)
		}
		if err == nil && span.To.Equal(day.Add(query.Day)) {
			err = query.RankDay(ctx, tx, subject, day, rankingDepth)
		}
		if err != nil {
			return 0, err
		}
	}
	return query.SummariseEvents(ctx, tx, span)
}
