package main

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// turn is short enough that a shared machine, whose speed drifts by half within minutes, is the same for two loads.
const turn = time.Second

// entrant is one side of a comparison.
type entrant struct {
	name     string
	takeTurn func(context.Context) (result, error)
}

func (t *target) entrant(name string, send func(*conn, int) error) entrant {
	return entrant{name, func(ctx context.Context) (result, error) {
		return t.drive(ctx, load{connections: connections, send: send}, turn)
	}}
}

// The figures by which entrants are compared.
func byRate(r result) float64 { return r.rate }
func byTime(r result) float64 { return 1 / r.rate }
func byCPU(r result) float64  { return r.cpu.Seconds() }

// compare runs two loads in turns, each for as long as measure would. It prints both, and the median of each
// turn's figure over the base's, with the range that holds half of them.
func (s *suite) compare(ctx context.Context, base, own entrant, what string, figure func(result) float64) error {
	var runs [2][]result
	var ratios []float64
	for i := range s.runs * int(s.duration/turn) {
		for side, e := range []entrant{base, own} {
			r, err := e.takeTurn(ctx)
			if err != nil {
				return fmt.Errorf("%s: %w", e.name, err)
			}
			runs[side] = append(runs[side], r)
		}
		ratios = append(ratios, figure(runs[1][i])/figure(runs[0][i]))
	}
	slices.Sort(ratios)
	n := len(ratios)
	printRow(base.name, median(runs[0]), "")
	printRow(own.name, median(runs[1]), fmt.Sprintf("%.2f× its %s, in turns (half of them %.2f to %.2f)", ratios[n/2], what, ratios[n/4], ratios[n*3/4]))
	return nil
}

// besidePeer compares the work that can be repeated on the same sessions.
func (s *suite) besidePeer(ctx context.Context, peer *suite) error {
	if err := s.signIn(ctx); err != nil { // a rush of logins may have pushed the first sessions out
		return err
	}
	for _, work := range []struct {
		name      string
		base, own func(*conn, int) error
	}{{"me", peer.sendMe, s.sendMe}, {"refresh", peer.sendRefresh, s.sendRefresh}} {
		if !slices.Contains(s.work, work.name) {
			continue
		}
		base, own := peer.entrant(work.name+", "+peer.name, work.base), s.entrant(work.name+", Portero", work.own)
		if err := s.compare(ctx, base, own, "rate", byRate); err != nil {
			return err
		}
	}
	return nil
}
