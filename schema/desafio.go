package schema

import (
	"encoding/json"

	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Desafio is a sign-in that is waiting for one more step. Its token works once.
type Desafio struct{ ent.Schema }

func (Desafio) Annotations() []schema.Annotation { return []schema.Annotation{table("desafio")} }

func (Desafio) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").StorageKey("token_hash").SchemaType(varchar(64)).Immutable(),
		field.UUID("cuenta_usuario_id", uuid.UUID{}),
		enum{column: "tipo", values: list("CAMBIO_PASSWORD MFA ALTA_MFA CODIGO_SSO CODIGO_EMAIL")}.field(),
		field.Int32("version_credencial").Comment("The account's when it began: a new password voids it."),
		field.JSON("datos", json.RawMessage{}).Comment("What has been proved so far, and the device."),
		field.Time("fecha_expiracion"),
		field.Int32("intentos").Default(0).Comment("Wrong guesses at a mailed code."),
	}
}

func (Desafio) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("cuenta", CuentaUsuario.Type).Field("cuenta_usuario_id").Unique().Required().
			StorageKey(edge.Symbol("fk_desafio_cuenta")).Annotations(cascade),
	}
}

func (Desafio) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("cuenta_usuario_id").StorageKey("idx_desafio_cuenta"),
		index.Fields("fecha_expiracion").StorageKey("idx_desafio_expiracion"),
	}
}
