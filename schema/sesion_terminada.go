package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// SesionTerminada is an entry in the feed of ended sessions. Triggers on
// sesion_usuario write it, so no way of ending a session can skip the feed.
type SesionTerminada struct{ ent.Schema }

func (SesionTerminada) Annotations() []schema.Annotation {
	return []schema.Annotation{table("sesion_terminada")}
}

func (SesionTerminada) Fields() []ent.Field {
	return []ent.Field{
		field.Int64("id"),
		field.UUID("sesion_usuario_id", uuid.UUID{}),
		field.Time("acceso_hasta").Comment("After this no token of the session is valid, and the entry can go."),
		field.Int64("transaccion").Default(0).Comment("On PostgreSQL, the writing transaction: ids do not commit in order there."),
	}
}

func (SesionTerminada) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("transaccion").StorageKey("idx_sesion_terminada_transaccion"),
		index.Fields("acceso_hasta").StorageKey("idx_sesion_terminada_acceso"),
	}
}
