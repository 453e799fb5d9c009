package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// LimiteTasa counts one rate limit's current window.
type LimiteTasa struct{ ent.Schema }

func (LimiteTasa) Annotations() []schema.Annotation { return []schema.Annotation{table("limite_tasa")} }

func (LimiteTasa) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").StorageKey("clave").SchemaType(varchar(100)).Immutable().
			Comment("A keyed digest, so that no address or email is stored."),
		field.Int("contador"),
		field.Time("fecha_fin"),
	}
}

func (LimiteTasa) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("fecha_fin").StorageKey("idx_limite_tasa_fin"),
	}
}
