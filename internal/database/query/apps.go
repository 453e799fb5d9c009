package query

import (
	"context"
	"database/sql"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/database"
)

// Every call to the token endpoint runs this.
const selectApps = `
SELECT a.id, a.organizacion_id, a.codigo, a.nombre, COALESCE(a.tipo_usuario, ''), a.es_publica, a.de_terceros, a.sin_pkce,
       a.redirect_uris, a.post_logout_uris, a.grants, a.scopes, COALESCE(a.audiencia, ''), a.sesion_servicio,
       COALESCE(a.secreto_hash, ''), COALESCE(a.secreto_anterior_hash, ''), a.secreto_anterior_hasta,
       COALESCE(o.codigo, ''), COALESCE(o.estado_suscripcion, ''),
       COALESCE(r.codigo_rol, ''), COALESCE(r.nivel_acceso, 0), r.permisos, COALESCE(r.es_activo, false)
FROM aplicacion a
LEFT JOIN organizacion o ON o.id = a.organizacion_id
LEFT JOIN rol r ON r.id = a.rol_id
WHERE a.id IN (%s)`

// Apps reads apps for the hot paths. Concurrent calls share a statement.
type Apps struct {
	byID *gatherer[string, *ent.Aplicacion]
}

// NewApps is called once for a database.
func NewApps(db *database.DB) *Apps {
	return &Apps{lookUp(db, selectApps, scanApp, func(a *ent.Aplicacion) string { return a.ID.String() })}
}

// ByID returns an app, or nil if there is none. Its tenant and its role are there, and empty if it has none.
func (a *Apps) ByID(ctx context.Context, id uuid.UUID) (*ent.Aplicacion, error) {
	return a.byID.do(ctx, id.String())
}

func scanApp(rows *sql.Rows) (*ent.Aplicacion, error) {
	o, r := &ent.Organizacion{}, &ent.Rol{}
	a := &ent.Aplicacion{Edges: ent.AplicacionEdges{Organizacion: o, Rol: r}}
	return a, rows.Scan(&a.ID, &a.OrganizacionID, &a.Codigo, &a.Nombre, &a.TipoUsuario, &a.EsPublica, &a.DeTerceros, &a.SinPkce,
		asJSON(&a.RedirectUris), asJSON(&a.PostLogoutUris), asJSON(&a.Grants), asJSON(&a.Scopes), &a.Audiencia, &a.SesionServicio,
		&a.SecretoHash, &a.SecretoAnteriorHash, &a.SecretoAnteriorHasta,
		&o.Codigo, &o.EstadoSuscripcion, &r.CodigoRol, &r.NivelAcceso, asJSON(&r.Permisos), &r.EsActivo)
}
