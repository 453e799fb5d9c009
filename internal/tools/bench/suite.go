package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"
)

const (
	connections     = 16
	rushConnections = 32
	// probePause spaces the requests whose latency is watched, at rest and during a rush.
	probePause = 5 * time.Millisecond
)

// suite runs the chosen work against one target and prints a row for each.
type suite struct {
	options
	floors floors
	*target

	sessions  []tokens // one for each connection
	loginRate float64
}

func (s *suite) run(ctx context.Context) error {
	fmt.Printf("\n%s\n  %-28s %9s %10s %10s %10s\n", s.name, "work", "per s", "p50", "p99", "CPU each")
	idle, own := s.memory("VmRSS"), s.memory("RssAnon")
	if err := s.signIn(ctx); err != nil {
		return err
	}
	for _, step := range []struct {
		name string
		run  func(context.Context) error
	}{{"me", s.whoAmI}, {"refresh", s.refreshes}, {"login", s.logins}, {"rush", s.rush}, {"overload", s.overload}} {
		if slices.Contains(s.work, step.name) {
			if err := step.run(ctx); err != nil {
				return fmt.Errorf("%s: %w", step.name, err)
			}
		}
	}
	fmt.Printf("  memory: %.0f MiB idle (%.0f MiB without the program's file), %.0f MiB at its highest\n", idle, own, s.memory("VmHWM"))
	return nil
}

func (s *suite) signIn(ctx context.Context) error {
	next, err := s.target.accounts(ctx, connections)
	if err != nil {
		return err
	}
	c, err := dial(ctx, s.addr)
	if err != nil {
		return err
	}
	s.sessions = make([]tokens, connections)
	for i := 0; i < connections && err == nil; i++ {
		s.sessions[i], err = s.login(c, next())
	}
	return errors.Join(err, c.Close())
}

// measure takes the median of the runs of a load, and prints it with a note.
func (s *suite) measure(ctx context.Context, name string, l load, note func(result) string) (result, error) {
	runs := make([]result, s.runs)
	for i := range runs {
		var err error
		if runs[i], err = s.drive(ctx, l, s.duration); err != nil {
			return result{}, err
		}
	}
	r := median(runs)
	if l.pause > 0 {
		r.cpu = 0 // the little that a probe asks is lost among whatever else is running
	}
	printRow(name, r, note(r))
	return r, nil
}

func printRow(name string, r result, note string) {
	fmt.Printf("  %-28s %9.1f %10s %10s %10s  %s\n", name, r.rate, ms(r.p50), ms(r.p99), ms(r.cpu), note)
}

func noNote(result) string { return "" }

func (s *suite) sendMe(c *conn, number int) error {
	_, err := c.do(http.MethodGet, s.mePath, s.sessions[number].Access, "")
	return err
}

func (s *suite) sendRefresh(c *conn, number int) (err error) {
	s.sessions[number], err = s.refresh(c, s.sessions[number].Refresh)
	return err
}

// loginLoad has enough accounts for this many runs by a service that is twice as fast as x/crypto.
func (s *suite) loginLoad(ctx context.Context, connections, runs int) (load, error) {
	next, err := s.target.accounts(ctx, runs*(connections+int(2*s.floors.comparesPerSec*s.duration.Seconds())))
	return load{connections: connections, send: func(c *conn, _ int) error {
		_, err := s.login(c, next())
		return err
	}}, err
}

func (s *suite) whoAmI(ctx context.Context) error {
	_, err := s.measure(ctx, "who am I", load{connections: connections, send: s.sendMe}, noNote)
	return err
}

func (s *suite) refreshes(ctx context.Context) error {
	_, err := s.measure(ctx, "refresh", load{connections: connections, send: s.sendRefresh}, func(r result) string {
		return fmt.Sprintf("CPU is %.2f× one RSA signature", r.cpu.Seconds()/s.floors.sign.Seconds())
	})
	return err
}

func (s *suite) logins(ctx context.Context) error {
	l, err := s.loginLoad(ctx, connections, 2*s.runs)
	if err != nil {
		return err
	}
	peak, err := s.measure(ctx, "login", l, func(r result) string {
		return fmt.Sprintf("%.2f× the x/crypto ceiling", r.rate/s.floors.comparesPerSec)
	})
	if err != nil {
		return err
	}
	s.loginRate, l.connections = peak.rate, 1
	_, err = s.measure(ctx, "login, alone", l, func(r result) string {
		return fmt.Sprintf("%.2f× one x/crypto compare", r.p50.Seconds()/s.floors.compare.Seconds())
	})
	return err
}

// rush watches a cheap request's latency at rest, and again while logins fill every core.
func (s *suite) rush(ctx context.Context) error {
	for i, send := range []func(*conn, int) error{s.sendMe, s.sendRefresh} {
		name, probe := []string{"who am I", "refresh"}[i], load{connections: 1, pause: probePause, send: send}
		rest, err := s.measure(ctx, name+", at rest", probe, noNote)
		if err != nil {
			return err
		}
		crowd, err := s.loginLoad(ctx, rushConnections, s.runs+1)
		if err != nil {
			return err
		}
		rushing := make(chan error, 1)
		var logins result
		go func() {
			var err error
			logins, err = s.drive(ctx, crowd, time.Duration(s.runs)*s.duration+time.Second)
			rushing <- err
		}()
		time.Sleep(time.Second)
		var crowdErr error
		await := sync.OnceFunc(func() { crowdErr = <-rushing })
		_, err = s.measure(ctx, name+", in a rush", probe, func(r result) string {
			await()
			return fmt.Sprintf("p99 is %.1f× that at rest, beside %.1f logins/s", r.p99.Seconds()/rest.p99.Seconds(), logins.rate)
		})
		if await(); err != nil || crowdErr != nil {
			return errors.Join(err, crowdErr)
		}
	}
	return nil
}

// overload offers ten times the peak rate: that many clients, which each come back a second after a 503.
func (s *suite) overload(ctx context.Context) error {
	if s.loginRate == 0 || s.name == supabaseName {
		return nil // the peer has no bound on its queue, so this would only time it out
	}
	l, err := s.loginLoad(ctx, 0, 0)
	if err != nil {
		return err
	}
	// The clients whose logins wait in the queue offer nothing meanwhile, so there are extra ones.
	l.connections, l.mayBeRefused = min(2000, int(14*s.loginRate)), true
	login := l.send
	l.send = func(c *conn, number int) error {
		c.from = address(number)
		return login(c, number)
	}
	_, err = s.measure(ctx, "login, overloaded", l, func(r result) string {
		offered := float64(r.refused)/s.duration.Seconds() + r.rate
		return fmt.Sprintf("%.0f%% of the peak, offered %.0f× it; the slowest took %s; %.0f MiB",
			100*r.rate/s.loginRate, offered/s.loginRate, ms(r.slowest), s.memory("VmRSS"))
	})
	return err
}
