package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// TokenGastado is a refresh token that was rotated away. It is kept for as
// long as its session lives, so that a thief who presents it is recognised.
type TokenGastado struct{ ent.Schema }

func (TokenGastado) Annotations() []schema.Annotation {
	return []schema.Annotation{table("token_gastado")}
}

func (TokenGastado) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").StorageKey("token_hash").SchemaType(varchar(64)).Immutable(),
		field.UUID("sesion_usuario_id", uuid.UUID{}),
		field.Time("fecha_rotacion"),
		// These two are set only when the request that spent it had an Idempotency-Key.
		field.String("idempotencia_hash").SchemaType(varchar(64)).Optional().Sensitive(),
		field.String("sucesor_hash").SchemaType(varchar(64)).Optional().Sensitive(),
	}
}

func (TokenGastado) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("sesion", SesionUsuario.Type).Field("sesion_usuario_id").Unique().Required().
			StorageKey(edge.Symbol("fk_token_gastado_sesion")).Annotations(cascade),
	}
}

func (TokenGastado) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("sesion_usuario_id").StorageKey("idx_token_gastado_sesion"),
	}
}
