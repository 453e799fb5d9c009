package database

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
)

// Every signed-in request and every refresh runs this, so it is one statement where Ent would make three.
const selectActiveSession = `
SELECT s.id, s.refresh_token_hash, s.fecha_expiracion, s.acceso_hasta, s.amr, s.ventana_inicio, s.ventana_usos,
       c.id, c.estado, c.es_eliminado, c.email, c.email_verificado, c.tipo_usuario, c.cliente_id, c.empleado_id,
       COALESCE(c.nombre_usuario, ''), c.ultimo_login, c.ultimo_cambio_password, c.mfa_activo,
       o.id, o.estado_suscripcion, o.politica
FROM sesion_usuario s
JOIN cuenta_usuario c ON c.id = s.cuenta_usuario_id
JOIN organizacion o ON o.id = c.organizacion_id
WHERE s.estado = 'ACTIVA' AND `

// SessionByID returns an active session with its account and that account's tenant, or nil
// if there is none. It fills only the columns that authenticating and refreshing need.
func (db *DB) SessionByID(ctx context.Context, id uuid.UUID) (*ent.SesionUsuario, error) {
	return scanActiveSession(db.reader.QueryRowContext(ctx, selectActiveSession+"s.id = $1", id))
}

// SessionByHash is SessionByID for the hash of the session's refresh token.
func (db *DB) SessionByHash(ctx context.Context, hash string) (*ent.SesionUsuario, error) {
	return scanActiveSession(db.reader.QueryRowContext(ctx, selectActiveSession+"s.refresh_token_hash = $1", hash))
}

func scanActiveSession(row *sql.Row) (*ent.SesionUsuario, error) {
	s, c, o := &ent.SesionUsuario{}, &ent.CuentaUsuario{}, &ent.Organizacion{}
	var overrides []byte
	err := row.Scan(&s.ID, &s.RefreshTokenHash, &s.FechaExpiracion, &s.AccesoHasta, &s.Amr, &s.VentanaInicio, &s.VentanaUsos,
		&c.ID, &c.Estado, &c.EsEliminado, &c.Email, &c.EmailVerificado, &c.TipoUsuario, &c.ClienteID, &c.EmpleadoID,
		&c.NombreUsuario, &c.UltimoLogin, &c.UltimoCambioPassword, &c.MfaActivo,
		&o.ID, &o.EstadoSuscripcion, &overrides)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	if err == nil && len(overrides) > 0 {
		err = json.Unmarshal(overrides, &o.Politica)
	}
	if err != nil {
		return nil, fmt.Errorf("read the session: %w", err)
	}
	s.CuentaUsuarioID, s.Edges.Cuenta, c.OrganizacionID, c.Edges.Organizacion = c.ID, c, o.ID, o
	return s, nil
}
