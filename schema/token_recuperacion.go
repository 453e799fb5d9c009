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

// TokenRecuperacion is the hash of a token sent by mail.
type TokenRecuperacion struct{ ent.Schema }

func (TokenRecuperacion) Annotations() []schema.Annotation {
	return []schema.Annotation{table("token_recuperacion")}
}

func (TokenRecuperacion) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		field.UUID("cuenta_usuario_id", uuid.UUID{}),
		enum{
			column: "tipo_token", pgType: "tipo_token_recuperacion",
			values: list("RECUPERACION_PASSWORD VERIFICACION_EMAIL CAMBIO_EMAIL REVERSION_EMAIL"),
		}.field(),
		field.String("token_hash").SchemaType(varchar(255)).Sensitive(),
		enum{column: "estado", pgType: "estado_token", values: list("PENDIENTE USADO EXPIRADO INVALIDADO"), initial: "PENDIENTE"}.field(),
		timeOrNow("fecha_creacion"),
		field.Time("fecha_expiracion"),
		optionalTime("fecha_uso"),
		optionalText("ip_solicitud", 45),
		optionalText("ip_uso", 45),
		field.String("email").SchemaType(varchar(100)).Optional().Comment("The address that using it gives the account."),
		field.Time("deshace_desde").Optional().Nillable().Comment("When the change that it undoes was asked for."),
	}
}

func (TokenRecuperacion) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("cuenta", CuentaUsuario.Type).Field("cuenta_usuario_id").Unique().Required().
			StorageKey(edge.Symbol("fk_token_recuperacion_cuenta")).Annotations(cascade),
	}
}

func (TokenRecuperacion) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("cuenta_usuario_id").StorageKey("idx_token_recuperacion_cuenta"),
		index.Fields("token_hash").Unique().StorageKey("idx_token_recuperacion_hash"),
		index.Fields("tipo_token", "estado").StorageKey("idx_token_recuperacion_tipo_estado"),
		index.Fields("email").StorageKey("idx_token_recuperacion_email").Annotations(entsql.IndexWhere("email IS NOT NULL")),
	}
}
