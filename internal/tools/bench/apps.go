package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
)

// apps sets what an app does beside its counterpart in the JSON API.
func (s *suite) apps(ctx context.Context, p *portero) error {
	public, confidential, err := p.addApps(ctx)
	if err == nil {
		err = s.signIn(ctx) // a rush of logins may have pushed the first sessions out
	}
	if err != nil {
		return fmt.Errorf("apps: %w", err)
	}
	refresh, me := s.entrant("/auth/refresh", s.sendRefresh), s.entrant("/auth/me", s.sendMe)
	for _, pair := range [][2]entrant{
		{refresh, s.entrant("refresh, public app", public.sendRefresh)},
		{refresh, s.entrant("refresh, confidential app", confidential.sendRefresh)},
		{me, s.entrant("userinfo", confidential.sendUserinfo)},
		{{"an RSA signature", s.floors.signOnEveryCore}, s.entrant("client credentials", confidential.sendCredentials)},
	} {
		if err := s.compare(ctx, pair[0], pair[1], "CPU", byCPU); err != nil {
			return err
		}
	}
	return nil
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
