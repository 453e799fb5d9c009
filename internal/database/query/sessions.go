package query

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/database"
)

// Every signed-in request and every refresh runs this, so it is one statement where Ent would make three.
const selectSessions = `
SELECT s.id, s.estado, s.refresh_token_hash, s.fecha_expiracion, s.acceso_hasta, s.amr, s.ventana_inicio, s.ventana_usos,
       s.fecha_creacion, s.techo,
       c.id, c.estado, c.es_eliminado, c.email, c.email_verificado, c.tipo_usuario, c.cliente_id, c.empleado_id,
       COALESCE(c.nombre_usuario, ''), c.ultimo_login, c.ultimo_cambio_password, c.mfa_activo,
       o.id, o.estado_suscripcion, o.politica
FROM sesion_usuario s
JOIN cuenta_usuario c ON c.id = s.cuenta_usuario_id
JOIN organizacion o ON o.id = c.organizacion_id
WHERE %s IN (%s)`

// Sessions reads and rotates sessions for the hot paths. Concurrent calls share a statement.
type Sessions struct {
	byID, byHash *gatherer[string, *ent.SesionUsuario]
	rotations    *gatherer[Rotation, bool]
}

// NewSessions is called once for a database: only calls to the same Sessions are gathered.
func NewSessions(db *database.DB) *Sessions {
	return &Sessions{
		byID:   sessionsBy(db, "s.id", func(s *ent.SesionUsuario) string { return s.ID.String() }),
		byHash: sessionsBy(db, "s.refresh_token_hash", func(s *ent.SesionUsuario) string { return s.RefreshTokenHash }),
		rotations: newGatherer(func(ctx context.Context, rotations []Rotation) ([]bool, error) {
			return rotateAll(ctx, db, rotations)
		}),
	}
}

// ByID returns a session with its account and that account's tenant, or nil
// if there is none. It fills only the columns that authenticating and refreshing need.
func (s *Sessions) ByID(ctx context.Context, id uuid.UUID) (*ent.SesionUsuario, error) {
	return s.byID.do(ctx, id.String())
}

// ByHash is ByID for the hash of the session's refresh token.
func (s *Sessions) ByHash(ctx context.Context, hash string) (*ent.SesionUsuario, error) {
	return s.byHash.do(ctx, hash)
}

// sessionsBy gathers look-ups by a unique column. Callers who ask for the same session share its row, so none may change it.
func sessionsBy(db *database.DB, column string, keyOf func(*ent.SesionUsuario) string) *gatherer[string, *ent.SesionUsuario] {
	return newGatherer(func(ctx context.Context, keys []string) ([]*ent.SesionUsuario, error) {
		parameters := make([]any, len(keys))
		for i, key := range keys {
			parameters[i] = key
		}
		rows, err := db.Reader().QueryContext(ctx, fmt.Sprintf(selectSessions, column, placeholders("$", len(keys))), parameters...)
		if err != nil {
			return nil, fmt.Errorf("read sessions: %w", err)
		}
		defer func() { _ = rows.Close() }()
		found := make([]*ent.SesionUsuario, len(keys))
		for rows.Next() {
			session, err := scanSession(rows)
			if err != nil {
				return nil, fmt.Errorf("read sessions: %w", err)
			}
			own := keyOf(session)
			for i, key := range keys {
				if key == own {
					found[i] = session
				}
			}
		}
		return found, rows.Err()
	})
}

func scanSession(rows *sql.Rows) (*ent.SesionUsuario, error) {
	s, c, o := &ent.SesionUsuario{}, &ent.CuentaUsuario{}, &ent.Organizacion{}
	var ceiling, overrides []byte
	err := rows.Scan(&s.ID, &s.Estado, &s.RefreshTokenHash, &s.FechaExpiracion, &s.AccesoHasta, &s.Amr, &s.VentanaInicio, &s.VentanaUsos,
		&s.FechaCreacion, &ceiling,
		&c.ID, &c.Estado, &c.EsEliminado, &c.Email, &c.EmailVerificado, &c.TipoUsuario, &c.ClienteID, &c.EmpleadoID,
		&c.NombreUsuario, &c.UltimoLogin, &c.UltimoCambioPassword, &c.MfaActivo,
		&o.ID, &o.EstadoSuscripcion, &overrides)
	if err == nil && len(overrides) > 0 {
		err = json.Unmarshal(overrides, &o.Politica)
	}
	if err == nil && len(ceiling) > 0 {
		err = json.Unmarshal(ceiling, &s.Techo)
	}
	s.CuentaUsuarioID, s.Edges.Cuenta, c.OrganizacionID, c.Edges.Organizacion = c.ID, c, o.ID, o
	return s, err
}
