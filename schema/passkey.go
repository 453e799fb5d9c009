package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Passkey is the public half of a WebAuthn credential.
type Passkey struct{ ent.Schema }

func (Passkey) Annotations() []schema.Annotation { return []schema.Annotation{table("passkey")} }

func (Passkey) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		field.UUID("cuenta_usuario_id", uuid.UUID{}),
		requiredText("nombre", 100),
		field.String("dominio").SchemaType(varchar(255)).Comment("The relying party for which it was made."),
		field.Bytes("credencial_id"),
		field.Bytes("clave_publica").Comment("In COSE's form."),
		field.Strings("transportes"),
		field.Int64("contador").Default(0).Comment("The authenticator's count of signatures. Synced ones leave it at 0."),
		field.Bool("sincronizable").Comment("WebAuthn's backup eligibility, which never changes."),
		field.Bool("sincronizada").Comment("WebAuthn's backup state, at its last use."),
		timeOrNow("fecha_creacion"),
		optionalTime("fecha_ultimo_uso"),
	}
}

func (Passkey) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("cuenta", CuentaUsuario.Type).Field("cuenta_usuario_id").Unique().Required().
			StorageKey(edge.Symbol("fk_passkey_cuenta")).Annotations(cascade),
	}
}

func (Passkey) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("credencial_id").Unique().StorageKey("uk_passkey_credencial"),
		index.Fields("cuenta_usuario_id").StorageKey("idx_passkey_cuenta"),
	}
}

// RetoGastado is a WebAuthn challenge that has been answered. Open ones are not stored, so asking for one costs no row.
type RetoGastado struct{ ent.Schema }

func (RetoGastado) Annotations() []schema.Annotation {
	return []schema.Annotation{table("reto_gastado")}
}

func (RetoGastado) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").StorageKey("reto_hash").SchemaType(varchar(64)).Immutable(),
		field.Time("fecha_expiracion"),
	}
}

func (RetoGastado) Indexes() []ent.Index {
	return []ent.Index{index.Fields("fecha_expiracion").StorageKey("idx_reto_gastado_expiracion")}
}
