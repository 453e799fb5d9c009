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

// Aplicacion is an app that hands its sign-in to Portero: an OAuth client. Its id is its client_id.
type Aplicacion struct{ ent.Schema }

func (Aplicacion) Annotations() []schema.Annotation { return []schema.Annotation{table("aplicacion")} }

func (Aplicacion) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		field.Int("organizacion_id").Optional().Nillable().Comment("Null if it serves every tenant."),
		requiredText("codigo", 50),
		requiredText("nombre", 100),
		enum{column: "tipo_usuario", values: list("CLIENTE EMPLEADO"), optional: true}.field(),
		field.Bool("es_publica").Default(false),
		field.Bool("de_terceros").Default(false),
		field.Bool("sin_pkce").Default(false),
		field.Strings("redirect_uris"),
		field.Strings("post_logout_uris"),
		optionalText("backchannel_logout_uri", 500),
		field.Strings("grants"),
		field.Strings("scopes").Comment("Those that it may ask for beside the standard ones."),
		optionalText("audiencia", 200),
		field.Int("rol_id").Optional().Nillable().Comment("The authority of its own tokens."),
		field.UUID("sesion_servicio", uuid.UUID{}).Default(newID).Comment("The sid of its own tokens. Replacing it revokes them."),
		field.String("secreto_hash").SchemaType(varchar(64)).Optional().Sensitive(),
		field.String("secreto_anterior_hash").SchemaType(varchar(64)).Optional().Sensitive(),
		optionalTime("secreto_anterior_hasta"),
		timeOrNow("fecha_creacion"),
		timeOrNow("fecha_modificacion"),
	}
}

func (Aplicacion) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("organizacion", Organizacion.Type).Field("organizacion_id").Unique().
			StorageKey(edge.Symbol("fk_aplicacion_organizacion")).Annotations(restrict),
		edge.To("rol", Rol.Type).Field("rol_id").Unique().StorageKey(edge.Symbol("fk_aplicacion_rol")).Annotations(restrict),
	}
}

func (Aplicacion) Indexes() []ent.Index {
	return []ent.Index{index.Fields("codigo").Unique().StorageKey("uk_aplicacion_codigo")}
}

func ofApp(constraint string) ent.Edge {
	return edge.To("aplicacion", Aplicacion.Type).Field("aplicacion_id").Unique().Required().
		StorageKey(edge.Symbol(constraint)).Annotations(cascade)
}

// Consentimiento is what a person has allowed a third party's app.
type Consentimiento struct{ ent.Schema }

func (Consentimiento) Annotations() []schema.Annotation {
	return []schema.Annotation{table("consentimiento")}
}

func (Consentimiento) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		field.UUID("cuenta_usuario_id", uuid.UUID{}),
		field.UUID("aplicacion_id", uuid.UUID{}),
		field.Strings("scopes"),
		timeOrNow("fecha_creacion"),
	}
}

func (Consentimiento) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("cuenta", CuentaUsuario.Type).Field("cuenta_usuario_id").Unique().Required().
			StorageKey(edge.Symbol("fk_consentimiento_cuenta")).Annotations(cascade),
		ofApp("fk_consentimiento_aplicacion"),
	}
}

func (Consentimiento) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("cuenta_usuario_id", "aplicacion_id").Unique().StorageKey("uk_consentimiento"),
		index.Fields("aplicacion_id").StorageKey("idx_consentimiento_aplicacion"),
	}
}

// Autorizacion is an app's sign-in under way: a request that waits for a person, or a code that waits for the app.
type Autorizacion struct{ ent.Schema }

func (Autorizacion) Annotations() []schema.Annotation {
	return []schema.Annotation{table("autorizacion")}
}

func (Autorizacion) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").StorageKey("token_hash").SchemaType(varchar(64)).Immutable(),
		field.UUID("aplicacion_id", uuid.UUID{}),
		enum{column: "tipo", values: list("SOLICITUD CODIGO DISPOSITIVO")}.field(),
		enum{column: "estado", values: list("PENDIENTE APROBADA DENEGADA USADA"), initial: "PENDIENTE"}.field(),
		field.JSON("datos", json.RawMessage{}).Comment("What the app asked for."),
		field.String("codigo_usuario_hash").SchemaType(varchar(64)).Optional().Sensitive().Comment("Of the code that a device shows."),
		optionalID("cuenta_usuario_id"),
		field.UUID("sesion_id", uuid.UUID{}).Optional().Comment("The browser's once approved, and the app's own once used."),
		optionalTime("fecha_ultimo_sondeo"),
		timeOrNow("fecha_creacion"),
		field.Time("fecha_expiracion"),
	}
}

func (Autorizacion) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("cuenta", CuentaUsuario.Type).Field("cuenta_usuario_id").Unique().
			StorageKey(edge.Symbol("fk_autorizacion_cuenta")).Annotations(cascade),
		ofApp("fk_autorizacion_aplicacion"),
	}
}

func (Autorizacion) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("codigo_usuario_hash").Unique().StorageKey("uk_autorizacion_codigo_usuario"),
		index.Fields("cuenta_usuario_id").StorageKey("idx_autorizacion_cuenta"),
		index.Fields("fecha_expiracion").StorageKey("idx_autorizacion_expiracion"),
	}
}

// AvisoCierre is an ended session of which an app has yet to be told. Triggers on sesion_usuario
// write it, so no way of ending a session can skip the app. It has no foreign key, to outlive an erasure.
type AvisoCierre struct{ ent.Schema }

func (AvisoCierre) Annotations() []schema.Annotation {
	return []schema.Annotation{table("aviso_cierre")}
}

func (AvisoCierre) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("id", uuid.UUID{}).StorageKey("sesion_usuario_id"),
		field.UUID("aplicacion_id", uuid.UUID{}),
		field.UUID("cuenta_usuario_id", uuid.UUID{}),
	}
}
