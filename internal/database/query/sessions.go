package query

import (
	"context"
	"database/sql"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/database"
)

// Every signed-in request and every refresh runs this, so it is one statement where Ent would make three.
const (
	sessionColumns = `
SELECT s.id, s.estado, s.refresh_token_hash, s.fecha_expiracion, s.acceso_hasta, s.amr, s.ventana_inicio, s.ventana_usos,
       s.fecha_creacion, s.techo, s.aplicacion_id, COALESCE(s.scope, ''), s.fecha_limite, s.fecha_autenticacion,
       c.id, c.estado, c.es_eliminado, c.email, c.email_verificado, c.tipo_usuario, c.cliente_id, c.empleado_id,
       COALESCE(c.nombre_usuario, ''), c.ultimo_login, c.ultimo_cambio_password, c.mfa_activo,
       o.id, o.estado_suscripcion, o.politica, o.geolocalizacion`
	sessionTables = `
FROM sesion_usuario s
JOIN cuenta_usuario c ON c.id = s.cuenta_usuario_id
JOIN organizacion o ON o.id = c.organizacion_id`
	sessionWithProfile = sessionColumns + `,
       c.idioma, COALESCE(p.nombre, e.nombre, ''), COALESCE(p.apellido, e.apellido, ''), COALESCE(p.telefono, e.telefono, '')` + sessionTables + `
LEFT JOIN cliente p ON p.id = c.cliente_id
LEFT JOIN empleado e ON e.id = c.empleado_id`
)

// Sessions reads and rotates sessions for the hot paths. Concurrent calls share a statement.
type Sessions struct {
	byID, byHash, withProfile *gatherer[string, *ent.SesionUsuario]
	rotations                 *gatherer[Rotation, bool]
}

// NewSessions is called once for a database: only calls to the same Sessions are gathered.
func NewSessions(db *database.DB) *Sessions {
	id, hash := func(s *ent.SesionUsuario) string { return s.ID.String() }, func(s *ent.SesionUsuario) string { return s.RefreshTokenHash }
	return &Sessions{
		byID:        lookUp(db, sessionColumns+sessionTables+" WHERE s.id IN (%s)", sessionScanner(false), id),
		byHash:      lookUp(db, sessionColumns+sessionTables+" WHERE s.refresh_token_hash IN (%s)", sessionScanner(false), hash),
		withProfile: lookUp(db, sessionWithProfile+" WHERE s.id IN (%s)", sessionScanner(true), id),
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

// WithProfile is ByID with the account's language, and the names and phone of its customer or employee.
func (s *Sessions) WithProfile(ctx context.Context, id uuid.UUID) (*ent.SesionUsuario, error) {
	return s.withProfile.do(ctx, id.String())
}

func sessionScanner(withProfile bool) func(*sql.Rows) (*ent.SesionUsuario, error) {
	return func(rows *sql.Rows) (*ent.SesionUsuario, error) {
		s, c, o := &ent.SesionUsuario{}, &ent.CuentaUsuario{}, &ent.Organizacion{}
		columns := []any{
			&s.ID, &s.Estado, &s.RefreshTokenHash, &s.FechaExpiracion, &s.AccesoHasta, &s.Amr, &s.VentanaInicio, &s.VentanaUsos,
			&s.FechaCreacion, asJSON(&s.Techo), &s.AplicacionID, &s.Scope, &s.FechaLimite, &s.FechaAutenticacion,
			&c.ID, &c.Estado, &c.EsEliminado, &c.Email, &c.EmailVerificado, &c.TipoUsuario, &c.ClienteID, &c.EmpleadoID,
			&c.NombreUsuario, &c.UltimoLogin, &c.UltimoCambioPassword, &c.MfaActivo,
			&o.ID, &o.EstadoSuscripcion, asJSON(&o.Politica), &o.Geolocalizacion,
		}
		var name, surname, phone string
		if withProfile {
			columns = append(columns, &c.Idioma, &name, &surname, &phone)
		}
		err := rows.Scan(columns...)
		if withProfile && c.ClienteID != nil {
			c.Edges.Cliente = &ent.Cliente{Nombre: name, Apellido: surname, Telefono: phone}
		} else if withProfile {
			c.Edges.Empleado = &ent.Empleado{Nombre: name, Apellido: surname, Telefono: phone}
		}
		s.CuentaUsuarioID, s.Edges.Cuenta, c.OrganizacionID, c.Edges.Organizacion = c.ID, c, o.ID, o
		return s, err
	}
}
