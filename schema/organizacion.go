package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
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
	}
}

func (Organizacion) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("codigo").Unique().StorageKey("uk_organizacion_codigo"),
		index.Fields("subdominio").Unique().StorageKey("uk_organizacion_subdominio"),
	}
}
