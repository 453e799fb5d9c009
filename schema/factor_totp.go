package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// FactorTOTP is an account's authenticator app. Until the account's mfa_activo is set, it only awaits its first code.
type FactorTOTP struct{ ent.Schema }

func (FactorTOTP) Annotations() []schema.Annotation { return []schema.Annotation{table("factor_totp")} }

func (FactorTOTP) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		field.UUID("cuenta_usuario_id", uuid.UUID{}),
		field.Bytes("secreto").Sensitive().Comment("Encrypted with AUTH_SECRET_KEY."),
		field.Int64("ultimo_paso").Default(0).Comment("The time step of the last code accepted. No code up to it works again."),
		field.Strings("codigos_recuperacion").Sensitive().Comment("The hashes of the recovery codes not used yet."),
		timeOrNow("fecha_creacion"),
	}
}

func (FactorTOTP) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("cuenta", CuentaUsuario.Type).Field("cuenta_usuario_id").Unique().Required().
			StorageKey(edge.Symbol("fk_factor_totp_cuenta")).Annotations(cascade),
	}
}

func (FactorTOTP) Indexes() []ent.Index {
	return []ent.Index{index.Fields("cuenta_usuario_id").Unique().StorageKey("uk_factor_totp_cuenta")}
}
