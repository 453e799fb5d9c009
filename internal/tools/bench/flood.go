package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/person"
)

const (
	floodConnections = 150
	// exemptAddress has no limit by address, so only the hashing queue stands between it and the others.
	exemptAddress = "192.0.2.1"
)

// flood is one request that an address repeats as fast as it is answered.
type flood struct {
	name, method, path string
	exempt, signedIn   bool
	// body may name {new}, an email that nobody has, and the {link} and the ended session's {dead} token of a customer.
	body string
}

const (
	unknownLogin = `{"email":"{new}","password":"` + password + `"}`
	registration = `{"email":"{new}","password":"` + password + `","nombre":"Ana","apellido":"Ruiz"}`
)

var floods = []flood{
	{name: "logins", method: http.MethodPost, path: "/auth/login", body: unknownLogin},
	{name: "logins, exempt", method: http.MethodPost, path: "/auth/login", body: unknownLogin, exempt: true},
	{name: "registrations", method: http.MethodPost, path: "/auth/register", body: registration},
	{name: "registrations, exempt", method: http.MethodPost, path: "/auth/register", body: registration, exempt: true},
	{name: "a reset link", method: http.MethodPost, path: "/auth/reset-password", body: `{"token":"{link}","new_password":"` + password + `"}`},
	{name: "confirmations", method: http.MethodPost, path: "/auth/mfa/totp", body: `{"password":"` + password + `"}`, signedIn: true},
	{name: "link requests", method: http.MethodPost, path: "/auth/forgot-password", body: `{"email":"{new}"}`},
	{name: "a dead token", method: http.MethodPost, path: "/auth/refresh", body: `{"refresh_token":"{dead}"}`},
	{name: "who am I", method: http.MethodGet, path: "/auth/me", signedIn: true},
	{name: "the login page", method: http.MethodGet, path: "/login"},
	{name: "the API's reference", method: http.MethodGet, path: "/docs"},
}

// floods times honest logins alone, and then while one address floods each route. authd has its default limits.
func (s *suite) floods(ctx context.Context, service *portero) error {
	if err := service.launch(ctx, "AUTH_RATE_LIMIT_EXEMPT="+exemptAddress); err != nil {
		return err
	}
	s.target = service.target()
	next, err := s.target.accounts(ctx, 0)
	if err != nil {
		return err
	}
	var serial atomic.Int64
	honest := load{connections: 1, pause: 100 * time.Millisecond, mayBeRefused: true, send: func(c *conn, _ int) error {
		c.from = address(int(serial.Add(1)))
		_, err := s.login(c, next())
		return err
	}}
	lone, err := s.measure(ctx, "login, with no flood", honest, noNote)
	if err != nil {
		return err
	}
	for number, f := range floods {
		crowd, err := s.prepare(ctx, service, f, fmt.Sprint("198.51.100.", number), next(), &serial)
		if err != nil {
			return fmt.Errorf("%s: %w", f.name, err)
		}
		// They start together, so that what the flood may spend before its limit is measured too.
		var answered result
		var flooding errgroup.Group
		flooding.Go(func() (err error) {
			answered, err = s.drive(ctx, crowd, time.Duration(s.runs)*s.duration)
			return err
		})
		_, err = s.measure(ctx, "  and "+f.name, honest, func(r result) string {
			_ = flooding.Wait() // asked again below
			return fmt.Sprintf("%.1f× alone, the slowest %.1f×, %d refused; beside %.0f requests/s",
				r.p50.Seconds()/lone.p50.Seconds(), r.slowest.Seconds()/lone.p50.Seconds(), r.refused, answered.rate)
		})
		if err := errors.Join(err, flooding.Wait()); err != nil {
			return fmt.Errorf("%s: %w", f.name, err)
		}
	}
	return nil
}

// prepare gives a flood's sender what a customer can hold: a session, a dead refresh token and a reset link.
func (s *suite) prepare(ctx context.Context, service *portero, f flood, from, customer string, serial *atomic.Int64) (load, error) {
	c, err := dial(ctx, s.addr)
	if err != nil {
		return load{}, err
	}
	defer func() { _ = c.Close() }()
	c.from = address(int(serial.Add(1)))
	live, liveErr := s.login(c, customer)
	dead, deadErr := s.login(c, customer)
	_, logoutErr := c.do(http.MethodPost, "/auth/logout", dead.Access, "")
	link, linkErr := service.resetLink(ctx, customer)
	if !f.signedIn {
		live.Access = ""
	}
	if f.exempt {
		from = exemptAddress
	}
	body := strings.NewReplacer("{link}", link, "{dead}", dead.Refresh).Replace(f.body)
	return load{connections: floodConnections, send: func(c *conn, _ int) error {
		c.from = from
		_, err := c.do(f.method, f.path, live.Access, strings.Replace(body, "{new}", email("flood", rand.Int()), 1)) //nolint:gosec // no secret
		if errors.Is(err, errRefused) || errors.Is(err, errBusy) {
			return nil
		}
		return err
	}}, errors.Join(liveErr, deadErr, logoutErr, linkErr)
}

func (p *portero) resetLink(ctx context.Context, email string) (string, error) {
	plain, hash := token.NewOpaque()
	return plain, p.db.Tx(ctx, func(tx *database.Tx) error {
		account, err := person.Find(ctx, tx.Client, cuentausuario.Email(email))
		if err != nil {
			return err
		}
		return tx.TokenRecuperacion.Create().SetCuentaUsuarioID(account.ID).SetTipoToken(link.Reset).SetTokenHash(hash).
			SetFechaExpiracion(time.Now().Add(time.Hour)).Exec(ctx)
	})
}
