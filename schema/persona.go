package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// personFields are what customers and employees have in common.
func personFields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		tenantID(),
		requiredText("nombre", 100),
		requiredText("apellido", 100),
		optionalText("telefono", 30),
		optionalText("dni", 20),
		timeOrNow("fecha_creacion"),
		timeOrNow("fecha_modificacion"),
	}
}

// Cliente is a shopper, with or without an account.
type Cliente struct{ ent.Schema }

func (Cliente) Annotations() []schema.Annotation { return []schema.Annotation{table("cliente")} }

func (Cliente) Fields() []ent.Field {
	return append(personFields(),
		optionalText("email", 100),
		enum{column: "tipo_cliente", pgType: "tipo_cliente", values: list("CON_CUENTA SIN_CUENTA"), initial: "SIN_CUENTA"}.field(),
		field.Bool("tiene_cuenta").Default(false).Comment("Kept true by a trigger on cuenta_usuario, as is tipo_cliente."),
	)
}

func (Cliente) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("organizacion", Organizacion.Type).Field("organizacion_id").Unique().Required().
			StorageKey(edge.Symbol("fk_cliente_organizacion")).Annotations(restrict),
	}
}

func (Cliente) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("organizacion_id", "email").Unique().StorageKey("uk_cliente_email"),
		index.Fields("tiene_cuenta").StorageKey("idx_cliente_tiene_cuenta"),
	}
}

// Empleado is a member of staff, with or without an account.
type Empleado struct{ ent.Schema }

func (Empleado) Annotations() []schema.Annotation { return []schema.Annotation{table("empleado")} }

func (Empleado) Fields() []ent.Field {
	return append(personFields(),
		field.Bool("activo").Default(true).Comment("Turning it off deactivates the account, by trigger."),
	)
}

func (Empleado) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("organizacion", Organizacion.Type).Field("organizacion_id").Unique().Required().
			StorageKey(edge.Symbol("fk_empleado_organizacion")).Annotations(restrict),
	}
}
