package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"
)

// ClaveFirma is an RSA key that signs access tokens.
type ClaveFirma struct{ ent.Schema }

func (ClaveFirma) Annotations() []schema.Annotation { return []schema.Annotation{table("clave_firma")} }

func (ClaveFirma) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").StorageKey("kid").SchemaType(varchar(64)).Immutable(),
		field.Bytes("clave_privada").Sensitive().Comment("PKCS #8, encrypted with AUTH_SECRET_KEY."),
		field.Bytes("clave_publica").Comment("PKIX."),
		timeOrNow("fecha_creacion"),
		field.Time("firma_desde").Comment("Later than its creation, so that verifiers learn of it first."),
		field.Time("publicada_hasta").Optional().Nillable().Comment("Set when a newer key takes over."),
		optionalTime("fecha_revocacion"),
	}
}
