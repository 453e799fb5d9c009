package database

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"entgo.io/ent/dialect"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
)

// Rotation is everything that one refresh writes: the session's new state, the spent token and the audit row.
type Rotation struct {
	Session          uuid.UUID
	OldHash, NewHash string
	// RetryHash is empty unless the request had an Idempotency-Key.
	RetryHash string

	At, SessionEnd, AccessEnd time.Time
	WindowStart               time.Time
	WindowUses                int

	Audit *ent.LogAutenticacion
}

// The three statements share one list of parameters: see Rotation.parameters.
const (
	rotateSession = `
UPDATE sesion_usuario SET refresh_token_hash = $3, fecha_ultimo_uso = $4, fecha_expiracion = $5, acceso_hasta = $6,
       ventana_inicio = $7, ventana_usos = $8, uso_count = uso_count + 1
WHERE id = $1 AND refresh_token_hash = $2 AND estado = 'ACTIVA'`
	insertSpentToken = `
INSERT INTO token_gastado (token_hash, sesion_usuario_id, fecha_rotacion, idempotencia_hash, sucesor_hash)
SELECT $2, $1, $4, $9, $10`
	insertRefreshRow = `
INSERT INTO log_autenticacion (id, email_intento, cuenta_usuario_id, organizacion_id, ip_address, user_agent, ubicacion,
       metadata, fecha_evento, tipo_evento, resultado)
SELECT $11, $12, $13, $14, $15, $16, $17, $18, $19, 'REFRESH_TOKEN', 'EXITOSO'`

	// PostgreSQL takes them as one statement, which commits by itself in one round trip.
	rotateAtOnce = "WITH rotated AS (" + rotateSession + " RETURNING 1), spent AS (" + insertSpentToken + " FROM rotated)" +
		insertRefreshRow + " FROM rotated"
)

func (r Rotation) parameters() []any {
	successor, log := "", r.Audit
	if r.RetryHash != "" {
		successor = r.NewHash
	}
	return []any{
		r.Session, r.OldHash, r.NewHash, r.At, r.SessionEnd, r.AccessEnd, r.WindowStart, r.WindowUses,
		orNull(r.RetryHash), orNull(successor),
		uuid.Must(uuid.NewV7()), log.EmailIntento, *log.CuentaUsuarioID, log.OrganizacionID, log.IPAddress,
		orNull(log.UserAgent), orNull(log.Ubicacion), string(log.Metadata), log.FechaEvento,
	}
}

func orNull(value string) sql.NullString { return sql.NullString{String: value, Valid: value != ""} }

// Rotate writes a rotation in a transaction of its own. It writes nothing and is false
// if the session has ended or its token has changed since it was read.
func (db *DB) Rotate(ctx context.Context, rotation Rotation) (done bool, err error) {
	if db.Postgres() {
		if done, err = changedARow(db.writer.ExecContext(ctx, rotateAtOnce, rotation.parameters()...)); !isRetryable(err) {
			return done, err
		}
	}
	err = db.Tx(ctx, func(tx *Tx) (err error) {
		done, err = tx.Rotate(ctx, rotation)
		return err
	})
	return done, err
}

// Rotate is DB.Rotate within tx.
func (tx *Tx) Rotate(ctx context.Context, rotation Rotation) (bool, error) {
	statements, parameters := []string{rotateSession, insertSpentToken, insertRefreshRow}, rotation.parameters()
	if tx.dialect == dialect.Postgres {
		statements = []string{rotateAtOnce}
	}
	for _, statement := range statements {
		if done, err := changedARow(tx.SQL.ExecContext(ctx, statement, parameters...)); !done {
			return false, err
		}
	}
	return true, nil
}

func changedARow(result sql.Result, err error) (bool, error) {
	if err != nil {
		return false, fmt.Errorf("rotate the refresh token: %w", err)
	}
	changed, err := result.RowsAffected()
	return changed > 0, err
}
