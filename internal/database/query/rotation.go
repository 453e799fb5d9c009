package query

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
)

// Rotation is everything that one refresh writes: the session's new state, the spent token and the audit row.
type Rotation struct {
	Session uuid.UUID
	// They are the same for a token that does not rotate, and then none is spent.
	OldHash, NewHash string
	// RetryHash is empty unless the request had an Idempotency-Key.
	RetryHash string

	At, SessionEnd, AccessEnd time.Time
	WindowStart               time.Time
	WindowUses                int

	Audit *ent.LogAutenticacion
}

// parameters are plain values, which pgx encodes several times faster than those that it must ask for theirs.
func (r Rotation) parameters() []any {
	successor, log := "", r.Audit
	if r.RetryHash != "" {
		successor = r.NewHash
	}
	return []any{
		r.Session.String(), r.OldHash, r.NewHash, r.At, r.SessionEnd, r.AccessEnd, r.WindowStart, r.WindowUses,
		text.OrNil(r.RetryHash), text.OrNil(successor),
		log.ID.String(), log.EmailIntento, log.CuentaUsuarioID.String(), log.OrganizacionID, log.IPAddress,
		text.OrNil(log.UserAgent), text.OrNil(log.Ubicacion), string(log.Metadata), log.FechaEvento,
	}
}

// Rotate commits a rotation, together with others that are waiting. It writes nothing and is false
// if the session has ended or its token has changed since it was read, or another transaction holds it or its account.
// It calls meanwhile while the commit waits for the disk.
func (s *Sessions) Rotate(ctx context.Context, rotation Rotation, meanwhile func()) (bool, error) {
	call := s.rotations.join(ctx, rotation)
	runtime.Gosched() // the batch leaves before meanwhile takes the core
	meanwhile()
	return s.rotations.await(ctx, call)
}

// Rotate is Sessions.Rotate within tx. Being alone, it waits for an account that is held.
func Rotate(ctx context.Context, tx *database.Tx, rotation Rotation) (bool, error) {
	if !tx.Postgres() {
		return rotateOnSQLite(ctx, tx.SQL, rotation)
	}
	done, err := rotateOnPostgres(ctx, tx.SQL, "", []Rotation{rotation})
	return err == nil && done[0], err
}

func rotateAll(ctx context.Context, db *database.DB, rotations []Rotation) (done []bool, err error) {
	if db.Postgres() {
		if done, err = rotateOnPostgres(ctx, db.Writer(), unlessAccountHeld, rotations); database.IsRetryable(err) {
			return make([]bool, len(rotations)), nil
		}
		return done, err
	}
	done = make([]bool, len(rotations))
	return done, db.Tx(ctx, func(tx *database.Tx) (err error) {
		for i := 0; i < len(rotations) && err == nil; i++ {
			done[i], err = rotateOnSQLite(ctx, tx.SQL, rotations[i])
		}
		return err
	})
}

const (
	spentColumns = "token_gastado (token_hash, sesion_usuario_id, fecha_rotacion, idempotencia_hash, sucesor_hash)"
	logColumns   = `log_autenticacion (id, email_intento, cuenta_usuario_id, organizacion_id, ip_address, user_agent, ubicacion,
		metadata, fecha_evento, tipo_evento, resultado)`
)

// These share one list of parameters: see Rotation.parameters.
var sqliteRotation = []string{
	`UPDATE sesion_usuario SET refresh_token_hash = ?3, fecha_ultimo_uso = ?4, fecha_expiracion = ?5, acceso_hasta = ?6,
		ventana_inicio = ?7, ventana_usos = ?8, uso_count = uso_count + 1
	WHERE id = ?1 AND refresh_token_hash = ?2 AND estado = 'ACTIVA'`,
	"INSERT INTO " + spentColumns + " SELECT ?2, ?1, ?4, ?9, ?10 WHERE ?2 <> ?3",
	"INSERT INTO " + logColumns + " VALUES (?11, ?12, ?13, ?14, ?15, ?16, ?17, ?18, ?19, 'REFRESH_TOKEN', 'EXITOSO')",
}

func rotateOnSQLite(ctx context.Context, tx *sql.Tx, rotation Rotation) (bool, error) {
	parameters := rotation.parameters()
	for i, statement := range sqliteRotation {
		result, err := tx.ExecContext(ctx, statement, parameters...)
		if err != nil {
			return false, fmt.Errorf("rotate the refresh token: %w", err)
		}
		if changed, err := result.RowsAffected(); i == 0 && changed == 0 {
			return false, err
		}
	}
	return true, nil
}

// PostgreSQL takes any number of rotations as one statement, which commits by itself. A session that
// another transaction holds is skipped, so that it does not hold up the rest. Of two rotations of one
// session, UPDATE applies one, and returns that one. The state is compared as text to keep the planner off its
// indexes: a plan made while the table was small would read every live session for each rotation.
const (
	postgresRotationRow = `($::uuid, $::text, $::text, $::timestamptz, $::timestamptz, $::timestamptz, $::timestamptz, $::int,
		$::text, $::text, $::uuid, $::text, $::uuid, $::bigint, $::text, $::text, $::text, $::jsonb, $::timestamptz)`
	postgresRotation = `
WITH asked (session, old_hash, new_hash, at, session_end, access_end, window_start, window_uses, retry_hash, successor,
            log_id, email, account, tenant, ip, user_agent, location, metadata, logged_at) AS (VALUES %s),
rotated AS (
	UPDATE sesion_usuario s SET refresh_token_hash = new_hash, fecha_ultimo_uso = at, fecha_expiracion = session_end,
		acceso_hasta = access_end, ventana_inicio = window_start, ventana_usos = window_uses, uso_count = uso_count + 1
	FROM asked, LATERAL (
		SELECT id, estado FROM sesion_usuario WHERE id = session AND refresh_token_hash = old_hash FOR UPDATE SKIP LOCKED
	) held
	WHERE s.id = held.id AND held.estado::text = 'ACTIVA' %s
	RETURNING asked.*
),
spent AS (INSERT INTO ` + spentColumns + ` SELECT old_hash, session, at, retry_hash, successor FROM rotated WHERE old_hash <> new_hash),
logged AS (
	INSERT INTO ` + logColumns + `
	SELECT log_id, email, account, tenant, ip, user_agent, location, metadata, logged_at, 'REFRESH_TOKEN', 'EXITOSO' FROM rotated
)
SELECT log_id::text FROM rotated`
	// The audit row's foreign key takes this same lock, and would wait for it.
	unlessAccountHeld = "AND EXISTS (SELECT FROM cuenta_usuario WHERE id = account FOR KEY SHARE SKIP LOCKED)"
)

func rotateOnPostgres(ctx context.Context, conn entsql.ExecQuerier, condition string, rotations []Rotation) ([]bool, error) {
	var parameters []any
	for _, rotation := range rotations {
		parameters = append(parameters, rotation.parameters()...)
	}
	statement := fmt.Sprintf(postgresRotation, placeholders(postgresRotationRow, len(rotations)), condition)
	rows, err := conn.QueryContext(ctx, statement, parameters...)
	if err != nil {
		return nil, fmt.Errorf("rotate refresh tokens: %w", err)
	}
	// Reading to the end waits for the commit, and reports it if that fails.
	var written []string
	if err := errors.Join(entsql.ScanSlice(rows, &written), rows.Err(), rows.Close()); err != nil {
		return nil, fmt.Errorf("rotate refresh tokens: %w", err)
	}
	done := make([]bool, len(rotations))
	for i, rotation := range rotations {
		done[i] = slices.Contains(written, rotation.Audit.ID.String())
	}
	return done, nil
}
