package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// ProveedorIdentidad is an OpenID provider through which a tenant's people sign in.
type ProveedorIdentidad struct{ ent.Schema }

func (ProveedorIdentidad) Annotations() []schema.Annotation {
	return []schema.Annotation{table("proveedor_identidad")}
}

func (ProveedorIdentidad) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		tenantID(),
		requiredText("codigo", 50),
		requiredText("nombre", 100),
		enum{column: "tipo", values: list("google azure_ad oidc")}.field(),
		requiredText("emisor", 255),
		requiredText("client_id", 255),
		field.Bytes("client_secret").Sensitive().Comment("Encrypted with AUTH_SECRET_KEY."),
		field.Bool("confia_email").Default(false).Comment("Whether an email that it verified links to an existing account."),
		field.Bool("crea_clientes").Default(false),
		field.Strings("dominios").Comment("If any, the only domains whose people it signs in."),
		field.Int("nivel_acceso").Comment("With permisos, the authority of whoever set it up: it signs in nobody who has more."),
		field.Strings("permisos"),
		field.Bool("red_privada").Default(false).Comment("An operator added it, so it may be at a private address."),
		timeOrNow("fecha_creacion"),
		timeOrNow("fecha_modificacion"),
	}
}

func (ProveedorIdentidad) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("organizacion", Organizacion.Type).Field("organizacion_id").Unique().Required().
			StorageKey(edge.Symbol("fk_proveedor_identidad_organizacion")).Annotations(restrict),
	}
}

func (ProveedorIdentidad) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("organizacion_id", "codigo").Unique().StorageKey("uk_proveedor_identidad_codigo"),
	}
}

// IdentidadExterna ties an account to a person at a provider.
type IdentidadExterna struct{ ent.Schema }

func (IdentidadExterna) Annotations() []schema.Annotation {
	return []schema.Annotation{table("identidad_externa")}
}

func (IdentidadExterna) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		field.UUID("cuenta_usuario_id", uuid.UUID{}),
		field.UUID("proveedor_id", uuid.UUID{}),
		requiredText("emisor", 255),
		requiredText("sujeto", 255),
		optionalText("email", 100),
		timeOrNow("fecha_creacion"),
		optionalTime("fecha_ultimo_uso"),
	}
}

func (IdentidadExterna) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("cuenta", CuentaUsuario.Type).Field("cuenta_usuario_id").Unique().Required().
			StorageKey(edge.Symbol("fk_identidad_externa_cuenta")).Annotations(cascade),
		edge.To("proveedor", ProveedorIdentidad.Type).Field("proveedor_id").Unique().Required().
			StorageKey(edge.Symbol("fk_identidad_externa_proveedor")).Annotations(cascade),
	}
}

func (IdentidadExterna) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("proveedor_id", "emisor", "sujeto").Unique().StorageKey("uk_identidad_externa_sujeto"),
		index.Fields("cuenta_usuario_id", "proveedor_id").Unique().StorageKey("uk_identidad_externa_cuenta"),
	}
}
