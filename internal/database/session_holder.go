package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
)

// SessionHolder is an active session with what its account and tenant say about it.
type SessionHolder struct {
	Session       uuid.UUID
	ExpiresAt     time.Time
	Account       uuid.UUID
	AccountState  cuentausuario.Estado
	Email         string
	EmailVerified bool
	UserType      string
	User          uuid.UUID
	Username      *string
	LastLogin     *time.Time
	SecondFactor  bool
	Tenant        int
	TenantState   organizacion.EstadoSuscripcion
}

// Every signed-in request runs this, so it is one statement where Ent would make three.
const selectSessionHolder = `
SELECT s.id, s.fecha_expiracion, c.id, c.estado, c.email, c.email_verificado, c.tipo_usuario,
       COALESCE(c.cliente_id, c.empleado_id), c.nombre_usuario, c.ultimo_login, c.mfa_activo, o.id, o.estado_suscripcion
FROM sesion_usuario s
JOIN cuenta_usuario c ON c.id = s.cuenta_usuario_id
JOIN organizacion o ON o.id = c.organizacion_id
WHERE s.estado = 'ACTIVA' AND `

// SessionByID returns the holder of an active session, or nil if there is none.
func (db *DB) SessionByID(ctx context.Context, id uuid.UUID) (*SessionHolder, error) {
	return scanSessionHolder(db.reader.QueryRowContext(ctx, selectSessionHolder+"s.id = $1", id))
}

// SessionByHash is SessionByID for the hash of the session's refresh token.
func (db *DB) SessionByHash(ctx context.Context, hash string) (*SessionHolder, error) {
	return scanSessionHolder(db.reader.QueryRowContext(ctx, selectSessionHolder+"s.refresh_token_hash = $1", hash))
}

func scanSessionHolder(row *sql.Row) (*SessionHolder, error) {
	var h SessionHolder
	err := row.Scan(&h.Session, &h.ExpiresAt, &h.Account, &h.AccountState, &h.Email, &h.EmailVerified, &h.UserType,
		&h.User, &h.Username, &h.LastLogin, &h.SecondFactor, &h.Tenant, &h.TenantState)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("read the session: %w", err)
	}
	return &h, nil
}
