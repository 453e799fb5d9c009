package report

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/portero-auth/portero/internal/database/query"
)

// The ten busiest subjects of a span are found without counting everyone. The span is cut
// into parts, each with a ranking and a ceiling for those whom it leaves out. Only ranked
// subjects who could be among the ten are counted in full. If the tenth then has at least
// the sum of the ceilings, nobody unranked can beat it. If not, the search goes deeper,
// and in the end counts the whole span.
const (
	topSize = 10
	// rankingDepth is how many subjects a ranking holds at first, and a stored day always.
	rankingDepth = 100
	// maxLookups bounds the single counts of one attempt.
	maxLookups = 20_000
	// shortEdge is a part of a day that is quicker to count than to bound by the whole day's ranking.
	shortEdge = time.Hour
)

type leader struct {
	key string
	query.Tally
}

// part is a piece of a span.
type part struct {
	query.Ranking

	span     query.Span
	isWindow bool
	// bounding is true when the ranking is of more time than the part, so its tallies are only upper bounds.
	bounding bool
}

func (c counter) top(ctx context.Context, subject query.Subject, span query.Span) ([]leader, error) {
	span.From = later(span.From, c.floor)
	parts, err := c.cut(ctx, subject, span)
	if err != nil {
		return nil, err
	}
	window := slices.IndexFunc(parts, func(p part) bool { return p.isWindow })
	for depth := rankingDepth; depth <= maxLookups; depth *= 10 {
		if window >= 0 {
			if parts[window].Ranking, err = query.WindowRanking(ctx, c.tx, subject, c.scope, depth); err != nil {
				return nil, err
			}
		}
		leaders, proved, err := c.contest(ctx, subject, parts)
		if err != nil || proved {
			return leaders, err
		}
		if window < 0 || parts[window].Ceiling == 0 {
			break
		}
	}
	whole, err := query.LogRanking(ctx, c.tx, subject, span, c.scope, topSize)
	return best(whole.Tallies), err
}

// cut takes the rolling window if the span holds it, then days that have ended, and counts the rest.
func (c counter) cut(ctx context.Context, subject query.Subject, span query.Span) (parts []part, err error) {
	window := query.Span{From: c.summarised.Window, To: c.summarised.Until}
	days := query.Span{From: span.From, To: earlier(span.To, window.To.Truncate(query.Day))}
	rest := query.Span{From: later(span.From, days.To), To: span.To}
	if !window.Empty() && !window.From.Before(span.From) && !window.To.After(span.To) {
		days.To, rest.From = window.From, window.To
		parts = append(parts, part{span: window, isWindow: true})
	}
	for _, day := range days.Split(query.Day) {
		piece, length := part{span: day}, day.To.Sub(day.From)
		if length <= shortEdge {
			piece.Ranking, err = query.LogRanking(ctx, c.tx, subject, day, c.scope, rankingDepth)
		} else {
			piece.Ranking, err = query.DayRanking(ctx, c.tx, subject, day.From, c.scope)
			piece.bounding = length < query.Day
		}
		if err != nil {
			return nil, err
		}
		parts = append(parts, piece)
	}
	if rest.Empty() {
		return parts, nil
	}
	ranking, err := query.LogRanking(ctx, c.tx, subject, rest, c.scope, rankingDepth)
	return append(parts, part{Ranking: ranking, span: rest}), err
}

// contest returns the best of the ranked subjects, and whether they are proved the best of all.
func (c counter) contest(ctx context.Context, subject query.Subject, parts []part) (leaders []leader, proved bool, err error) {
	known, contenders, unranked := shortlist(parts)
	missing, lookups := make([][]string, len(parts)), 0
	for i, piece := range parts {
		missing[i] = slices.DeleteFunc(slices.Clone(contenders), piece.settles)
		lookups += len(missing[i])
	}
	if lookups > maxLookups {
		return nil, false, nil
	}
	for i, piece := range parts {
		found, err := c.lookUp(ctx, subject, piece, missing[i])
		if err != nil {
			return nil, false, err
		}
		addTo(known, found)
	}
	leaders = best(known)
	return leaders, tenth(leaders) >= unranked, nil
}

// lookUp counts subjects in a part whose ranking does not settle them.
func (c counter) lookUp(ctx context.Context, subject query.Subject, piece part, keys []string) (query.Tallies, error) {
	switch {
	case len(keys) == 0:
		return nil, nil
	case piece.isWindow:
		return query.WindowTallies(ctx, c.tx, subject, c.scope, keys)
	case piece.bounding && piece.span.To.Sub(piece.span.From) > query.Day/2 && !piece.span.From.Truncate(query.Day).Before(c.floor):
		return c.mostOfDay(ctx, subject, piece, keys)
	}
	return query.LogTallies(ctx, c.tx, subject, piece.span, c.scope, keys)
}

// mostOfDay counts a day's ranked subjects in the hours that the part lacks, which are fewer, and takes those from the ranking.
func (c counter) mostOfDay(ctx context.Context, subject query.Subject, piece part, keys []string) (query.Tallies, error) {
	var ranked, others []string
	for _, key := range keys {
		if _, found := piece.Tallies[key]; found {
			ranked = append(ranked, key)
		} else {
			others = append(others, key)
		}
	}
	day, outside := piece.span.From.Truncate(query.Day), query.Tallies{}
	for _, span := range []query.Span{{From: day, To: piece.span.From}, {From: piece.span.To, To: day.Add(query.Day)}} {
		found, err := query.LogTallies(ctx, c.tx, subject, span, c.scope, ranked)
		if err != nil {
			return nil, err
		}
		addTo(outside, found)
	}
	inside := query.Tallies{}
	for _, key := range ranked {
		if whole, less := piece.Tallies[key], outside[key]; whole.Total > less.Total {
			inside[key] = query.Tally{Total: whole.Total - less.Total, Failed: whole.Failed - less.Failed}
		}
	}
	found, err := query.LogTallies(ctx, c.tx, subject, piece.span, c.scope, others)
	addTo(inside, found)
	return inside, err
}

// shortlist adds up what the rankings say for certain, and names those who could be among
// the ten. unranked is the most that a subject in no ranking can have.
func shortlist(parts []part) (known query.Tallies, contenders []string, unranked int) {
	known = query.Tallies{}
	aboveUnranked := map[string]int{}
	for _, piece := range parts {
		unranked += piece.Ceiling
		if !piece.bounding {
			addTo(known, piece.Tallies)
		}
		for key, tally := range piece.Tallies {
			aboveUnranked[key] += tally.Total - piece.Ceiling
		}
	}
	bar := tenth(best(known))
	for key, margin := range aboveUnranked {
		if unranked+margin >= bar {
			contenders = append(contenders, key)
		}
	}
	return known, contenders, unranked
}

// settles reports whether the ranking tells exactly how many events a subject has in the part.
func (p part) settles(key string) bool {
	if _, ranked := p.Tallies[key]; ranked {
		return !p.bounding
	}
	return p.Ceiling == 0
}

func addTo(sums, more query.Tallies) {
	for key, tally := range more {
		sums[key] = query.Tally{Total: sums[key].Total + tally.Total, Failed: sums[key].Failed + tally.Failed}
	}
}

func best(tallies query.Tallies) []leader {
	leaders := make([]leader, 0, len(tallies))
	for key, tally := range tallies {
		leaders = append(leaders, leader{key, tally})
	}
	slices.SortFunc(leaders, func(a, b leader) int { return cmp.Or(cmp.Compare(b.Total, a.Total), cmp.Compare(a.key, b.key)) })
	return leaders[:min(len(leaders), topSize)]
}

// tenth is the total that it takes to be among the leaders.
func tenth(leaders []leader) int {
	if len(leaders) < topSize {
		return 0
	}
	return leaders[topSize-1].Total
}
