package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Rol is a level and a set of permissions, global or a tenant's own.
type Rol struct{ ent.Schema }

func (Rol) Annotations() []schema.Annotation {
	return []schema.Annotation{
		table("rol"),
		entsql.Checks(map[string]string{
			"ck_rol_nivel": "(nivel_acceso >= 1 AND nivel_acceso <= 5)",
			// Level 5 reaches every tenant, so no tenant's own role may have it.
			"ck_rol_nivel_global": "(nivel_acceso < 5 OR organizacion_id IS NULL)",
		}),
	}
}

func (Rol) Fields() []ent.Field {
	return []ent.Field{
		field.Int("organizacion_id").Optional().Nillable(),
		requiredText("codigo_rol", 50),
		requiredText("nombre", 100),
		optionalText("descripcion", 500),
		field.Int("nivel_acceso"),
		field.Strings("permisos"),
		field.Bool("es_rol_sistema").Default(false),
		field.Bool("es_activo").Default(true),
		timeOrNow("fecha_creacion"),
		timeOrNow("fecha_modificacion"),
	}
}

func (Rol) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("organizacion", Organizacion.Type).Field("organizacion_id").Unique().
			StorageKey(edge.Symbol("fk_rol_organizacion")).Annotations(restrict),
	}
}

func (Rol) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("codigo_rol").Unique().StorageKey("uk_rol_codigo_global").
			Annotations(entsql.IndexWhere("organizacion_id IS NULL")),
		index.Fields("organizacion_id", "codigo_rol").Unique().StorageKey("uk_rol_codigo"),
	}
}

// UsuarioRol is one grant of a role. A revoked grant stays, as history.
type UsuarioRol struct{ ent.Schema }

func (UsuarioRol) Annotations() []schema.Annotation { return []schema.Annotation{table("usuario_rol")} }

func (UsuarioRol) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("cuenta_usuario_id", uuid.UUID{}),
		field.Int("rol_id"),
		field.Bool("es_activo").Default(true),
		timeOrNow("fecha_asignacion"),
		optionalTime("fecha_expiracion"),
		optionalID("asignado_por"),
		optionalTime("fecha_revocacion"),
	}
}

func (UsuarioRol) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("cuenta", CuentaUsuario.Type).Ref("roles").Field("cuenta_usuario_id").Unique().Required(),
		edge.To("rol", Rol.Type).Field("rol_id").Unique().Required().
			StorageKey(edge.Symbol("fk_usuario_rol_rol")).Annotations(restrict),
		edge.To("asignador", CuentaUsuario.Type).Field("asignado_por").Unique().
			StorageKey(edge.Symbol("fk_usuario_rol_asignado_por")).Annotations(setNull),
	}
}

func (UsuarioRol) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("cuenta_usuario_id").StorageKey("idx_usuario_rol_usuario"),
		index.Fields("rol_id").StorageKey("idx_usuario_rol_rol"),
		index.Fields("asignado_por").StorageKey("idx_usuario_rol_asignado_por"),
	}
}
