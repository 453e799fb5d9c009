package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Organizacion is a tenant. Tenant 1 exists from the first migration.
type Organizacion struct{ ent.Schema }

func (Organizacion) Annotations() []schema.Annotation {
	return []schema.Annotation{table("organizacion")}
}

func (Organizacion) Fields() []ent.Field {
	return []ent.Field{
		requiredText("codigo", 50),
		requiredText("subdominio", 63),
		requiredText("razon_social", 200),
		optionalText("nombre_comercial", 200),
		enum{column: "tipo_instalacion", values: list("cloud onpremise hybrid"), initial: "cloud"}.field(),
		enum{column: "estado_suscripcion", values: list("trial activo suspendido cancelado moroso"), initial: "activo"}.field(),
		enum{column: "plan_suscripcion", values: list("trial basico profesional enterprise"), initial: "basico"}.field(),
		enum{column: "mfa_requerido", values: list("nadie administradores empleados"), initial: "nadie"}.field(),
		field.JSON("politica", map[string]string{}).Optional().Comment("Overridden settings, by name."),
		field.Bool("sincronizacion_habilitada").Default(false),
		optionalTime("ultima_sincronizacion"),
		timeOrNow("fecha_creacion"),
		timeOrNow("fecha_modificacion"),
		field.Bool("login_por_email").Default(false).Comment("Whether its customers may sign in with a mailed code."),
		field.Bool("geolocalizacion").Default(true).Comment("Whether its people's addresses are turned into places."),

		// The rest is its brand.
		field.String("logo_huella").SchemaType(varchar(64)).Optional().Comment("A hash of its logo, if it has one."),
		optionalText("color", 7),
		optionalText("zona_horaria", 64),
		enum{column: "idioma", values: list("es en"), optional: true}.field(),
		optionalText("url_inicio", 500),
		optionalText("contacto_soporte", 200),
		optionalText("url_terminos", 500),
		optionalText("url_privacidad", 500),
	}
}

func (Organizacion) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("codigo").Unique().StorageKey("uk_organizacion_codigo"),
		index.Fields("subdominio").Unique().StorageKey("uk_organizacion_subdominio"),
	}
}

// Logo is a tenant's picture. It has a table of its own because every sign-in reads the tenant's row.
type Logo struct{ ent.Schema }

func (Logo) Annotations() []schema.Annotation { return []schema.Annotation{table("logo")} }

func (Logo) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		tenantID(),
		requiredText("tipo", 50),
		field.Bytes("contenido"),
	}
}

func (Logo) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("organizacion", Organizacion.Type).Field("organizacion_id").Unique().Required().
			StorageKey(edge.Symbol("fk_logo_organizacion")).Annotations(cascade),
	}
}

func (Logo) Indexes() []ent.Index {
	return []ent.Index{index.Fields("organizacion_id").Unique().StorageKey("uk_logo_organizacion")}
}
