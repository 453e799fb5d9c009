package main

import (
	"context"
	"errors"
	"fmt"
	mathrand "math/rand/v2"

	"github.com/portero-auth/portero/internal/database"
)

const sessionsPerAccount = 5

// The rows are made in SQL, since millions through the API would take hours. Keys rise
// with n as real ones do with time, and session n's refresh token is n written as a UUID.
// An account with no search text would have a job write it during the runs.
const (
	fillCustomers = `
INSERT INTO cliente (id, email, nombre, apellido, tipo_cliente, tiene_cuenta)
SELECT lpad(to_hex(n), 32, '0')::uuid, 'scale' || n || '@example.com', 'Ana', 'Ruiz', 'CON_CUENTA', true
FROM generate_series(1, $1::int) n`
	fillAccounts = `
INSERT INTO cuenta_usuario (id, cliente_id, email, password_hash, tipo_usuario, estado, email_verificado, busqueda)
SELECT lpad(to_hex(n), 32, '0')::uuid, lpad(to_hex(n), 32, '0')::uuid, 'scale' || n || '@example.com',
       (SELECT password_hash FROM cuenta_usuario WHERE email = 'bench0@example.com'), 'CLIENTE', 'ACTIVA', true,
       'ana ruiz  scale' || n || '@example.com  '
FROM generate_series(1, $1::int) n`
	fillSessions = `
INSERT INTO sesion_usuario (id, cuenta_usuario_id, refresh_token_hash, dispositivo, ip_address, fecha_expiracion)
SELECT lpad(to_hex(n), 32, '0')::uuid, lpad(to_hex((n + 4) / 5), 32, '0')::uuid,
       encode(sha256(lpad(to_hex(n), 32, '0')::uuid::text::bytea), 'hex'), 'Chrome en Windows', '192.0.2.1',
       now() + interval '1 day' + n * interval '1 millisecond'
FROM generate_series(1, $1::int * 5) n`
)

func (p *portero) fill(ctx context.Context, accounts int) error {
	err := p.db.Tx(ctx, func(tx *database.Tx) error {
		// The rows are consistent as they are, and the checks would double the time.
		_, err := tx.SQL.ExecContext(ctx, "SET LOCAL session_replication_role = replica")
		for _, statement := range []string{fillCustomers, fillAccounts, fillSessions} {
			if err == nil {
				_, err = tx.SQL.ExecContext(ctx, statement, accounts)
			}
		}
		return err
	})
	for _, settle := range []string{"VACUUM ANALYZE", "CHECKPOINT"} {
		if err == nil {
			_, err = p.db.Writer().ExecContext(ctx, settle)
		}
	}
	return err
}

// scale compares refreshes and logins that are spread over all the data with those of a second service, which has a tenth of it.
func (s *suite) scale(ctx context.Context, larger *portero) (err error) {
	smaller, err := startPortero(ctx, s.authd, larger.dialect, s.floors.hash)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, smaller.close()) }()
	if err := errors.Join(larger.fill(ctx, s.options.accounts), smaller.fill(ctx, s.options.accounts/10)); err != nil {
		return err
	}
	base, own := smaller.target().spreadOver(s.options.accounts/10), s.spreadOver(s.options.accounts)
	for i := range base {
		if err := s.compare(ctx, base[i], own[i], "time", byTime); err != nil {
			return err
		}
	}
	return nil
}

// spreadOver returns a refresh and a login that each pick an account at random. Refreshes use
// an account's newest session, which the logins are too few to evict.
func (t *target) spreadOver(accounts int) [2]entrant {
	// Each connection has accounts of its own, so that two never race for a token, and keeps their current tokens.
	var rotated [connections]map[int]string
	for i := range rotated {
		rotated[i] = map[int]string{}
	}
	refresh := func(c *conn, number int) error {
		session := (mathrand.N(accounts/connections)*connections + number + 1) * sessionsPerAccount //nolint:gosec // picks a row
		token, used := rotated[number][session]
		if !used {
			token = fmt.Sprintf("00000000-0000-0000-0000-%012x", session)
		}
		got, err := t.refresh(c, token)
		rotated[number][session] = got.Refresh
		return err
	}
	login := func(c *conn, _ int) error {
		_, err := t.login(c, email("scale", 1+mathrand.N(accounts))) //nolint:gosec // picks a row
		return err
	}
	size := fmt.Sprintf(", %d accounts", accounts)
	return [2]entrant{t.entrant("refresh"+size, refresh), t.entrant("login"+size, login)}
}
