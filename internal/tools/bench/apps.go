package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"
)

// apps sets what an app does beside its counterpart in the JSON API. It measures that
// counterpart again just before, since a machine's speed drifts over a long run.
func (s *suite) apps(ctx context.Context, p *portero) error {
	public, confidential, err := p.addApps(ctx)
	if err == nil {
		err = s.signIn(ctx) // a rush of logins may have pushed the first sessions out
	}
	if err != nil {
		return fmt.Errorf("apps: %w", err)
	}
	var base time.Duration
	var baseName string
	for _, step := range []struct {
		name string
		send func(*conn, int) error
		// target is the most that it should cost beside the last step that has none.
		target float64
	}{
		{"/auth/refresh", s.sendRefresh, 0},
		{"refresh, public app", public.sendRefresh, 1.15},
		{"refresh, confidential app", confidential.sendRefresh, 1.15},
		{"/auth/me", s.sendMe, 0},
		{"userinfo", confidential.sendUserinfo, 1.3},
	} {
		_, err := s.measure(ctx, step.name, load{connections: connections, send: step.send}, func(r result) string {
			if step.target == 0 {
				base, baseName = r.cpu, step.name
				return ""
			}
			return beside(r.cpu, base, baseName, step.target)
		})
		if err != nil {
			return fmt.Errorf("%s: %w", step.name, err)
		}
	}
	loaded := s.floors.signUnderLoad(s.duration)
	_, err = s.measure(ctx, "client credentials", load{connections: connections, send: confidential.sendCredentials}, func(r result) string {
		return beside(r.cpu, s.floors.sign, "one RSA signature", 1.3) +
			fmt.Sprintf(" (%.2f× the %s of one while every core signs)", r.cpu.Seconds()/loaded.Seconds(), ms(loaded))
	})
	return err
}

func beside(cpu, base time.Duration, name string, target float64) string {
	return fmt.Sprintf("CPU is %.2f× %s; the target is %g×", cpu.Seconds()/base.Seconds(), name, target)
}

// app is a registered app, with a session for each connection.
type app struct {
	id string
	// A confidential app proves itself in headers, and a public one names itself in form.
	headers, form string
	sessions      [connections]tokens
}

// trade reads the token endpoint's answer over what is held.
func (a *app) trade(c *conn, grant string, held *tokens) error {
	body, err := c.send(http.MethodPost, "/oauth/token", a.headers, a.form+"grant_type="+grant)
	if held.Access = ""; err == nil {
		err = json.Unmarshal(body, held)
	}
	if err == nil && held.Access == "" {
		err = fmt.Errorf("an answer with no token: %s", body)
	}
	return err
}

func (a *app) sendRefresh(c *conn, number int) error {
	return a.trade(c, "refresh_token&refresh_token="+a.sessions[number].Refresh, &a.sessions[number])
}

func (a *app) sendCredentials(c *conn, _ int) error {
	return a.trade(c, "client_credentials", &tokens{})
}

func (a *app) sendUserinfo(c *conn, number int) error {
	_, err := c.do(http.MethodGet, "/oauth/userinfo", a.sessions[number].Access, "")
	return err
}
