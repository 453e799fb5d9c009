package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// HistorialPassword is a hash that an account used before its current one.
type HistorialPassword struct{ ent.Schema }

func (HistorialPassword) Annotations() []schema.Annotation {
	return []schema.Annotation{table("historial_password")}
}

func (HistorialPassword) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		field.UUID("cuenta_usuario_id", uuid.UUID{}),
		field.String("password_hash").SchemaType(varchar(255)).Sensitive(),
		field.Int32("version_credencial"),
		timeOrNow("fecha_creacion"),
	}
}

func (HistorialPassword) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("cuenta", CuentaUsuario.Type).Field("cuenta_usuario_id").Unique().Required().
			StorageKey(edge.Symbol("fk_historial_password_cuenta")).Annotations(cascade),
	}
}

func (HistorialPassword) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("cuenta_usuario_id", "version_credencial").StorageKey("idx_historial_password_cuenta"),
	}
}
