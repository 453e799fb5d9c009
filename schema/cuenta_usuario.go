package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CuentaUsuario holds the credentials and state of one customer or employee.
type CuentaUsuario struct{ ent.Schema }

func (CuentaUsuario) Annotations() []schema.Annotation {
	return []schema.Annotation{
		table("cuenta_usuario"),
		entsql.Checks(map[string]string{
			"ck_cuenta_usuario_tipo": "((tipo_usuario = 'CLIENTE' AND cliente_id IS NOT NULL AND empleado_id IS NULL)" +
				" OR (tipo_usuario = 'EMPLEADO' AND empleado_id IS NOT NULL AND cliente_id IS NULL))",
			"ck_cuenta_bloqueada": "((estado = 'BLOQUEADA' AND bloqueado_hasta IS NOT NULL) OR (estado <> 'BLOQUEADA'))",
		}),
	}
}

func (CuentaUsuario) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		requiredText("email", 100),
		field.String("password_hash").SchemaType(varchar(255)).Sensitive(),
		enum{column: "tipo_usuario", pgType: "tipo_usuario_auth", values: list("CLIENTE EMPLEADO")}.field(),
		optionalID("cliente_id"),
		optionalID("empleado_id"),
		enum{
			column: "estado", pgType: "estado_cuenta", initial: "PENDIENTE_VERIFICACION",
			values: list("ACTIVA INACTIVA BLOQUEADA PENDIENTE_VERIFICACION"),
		}.field(),
		field.Bool("email_verificado").Default(false),
		field.Int32("intentos_fallidos").Default(0),
		optionalTime("bloqueado_hasta"),
		optionalTime("ultimo_login"),
		optionalTime("ultimo_cambio_password"),
		timeOrNow("fecha_creacion"),
		timeOrNow("fecha_modificacion"),

		tenantID(),
		optionalText("nombre_usuario", 100),
		enum{column: "idioma", values: list("es en"), initial: "es"}.field(),
		field.Text("busqueda").Default("").Comment("Names and email without case or accents."),
		optionalText("ultimo_ip", 45),
		field.Bool("es_eliminado").Default(false),

		field.Int32("version_credencial").Default(0).
			Comment("Rises when the password changes, but not when its hash is upgraded."),
		field.Int32("bloqueos_consecutivos").Default(0).Comment("Locks since the last successful login."),
		enum{column: "motivo_bloqueo", values: list("INTENTOS PERMANENTE ADMINISTRADOR"), optional: true}.field(),
		optionalTime("fecha_bloqueo"),

		field.Bool("mfa_activo").Default(false),
		enum{column: "proveedor_autenticacion", values: list("local google azure_ad oidc"), initial: "local"}.field(),
		optionalText("sincronizado_desde", 200),
		optionalTime("fecha_ultima_sincronizacion"),
		field.Int32("codigos_fallidos").Default(0).Comment("How many of intentos_fallidos were second-factor codes."),
		field.Bool("email_disputado").Default(false).Comment("Someone else tried to register the address while it was unverified."),
		field.JSON("datos_declarados", map[string]string{}).Optional().
			Comment("What was given at registration where the customer's row kept its own, until the mailbox is proved here."),
		field.Time("fecha_aviso_caducidad").Optional().Nillable().Comment("When an employee was last told that the password will expire."),
		field.Time("fecha_oferta_passkey").Optional().Nillable().Comment("When a customer was offered a passkey, which happens once."),
		field.Time("revision_pendiente").Optional().Nillable().Comment("When the password was reset, until the owner has seen what else has access."),
	}
}

func (CuentaUsuario) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("cliente", Cliente.Type).Field("cliente_id").Unique().
			StorageKey(edge.Symbol("fk_cuenta_usuario_cliente")).Annotations(cascade),
		edge.To("empleado", Empleado.Type).Field("empleado_id").Unique().
			StorageKey(edge.Symbol("fk_cuenta_usuario_empleado")).Annotations(cascade),
		edge.To("organizacion", Organizacion.Type).Field("organizacion_id").Unique().Required().
			StorageKey(edge.Symbol("fk_cuenta_usuario_organizacion")).Annotations(restrict),
		edge.To("roles", UsuarioRol.Type).StorageKey(edge.Symbol("fk_usuario_rol_cuenta")).Annotations(cascade),
	}
}

func (CuentaUsuario) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("email").Unique().StorageKey("uk_cuenta_usuario_email"),
		index.Fields("cliente_id").Unique().StorageKey("uk_cuenta_usuario_cliente"),
		index.Fields("empleado_id").Unique().StorageKey("uk_cuenta_usuario_empleado"),
		index.Fields("email").Unique().StorageKey("idx_cuenta_usuario_email"),
		index.Fields("cliente_id").Unique().StorageKey("idx_cuenta_usuario_cliente").
			Annotations(entsql.IndexWhere("cliente_id IS NOT NULL")),
		index.Fields("empleado_id").Unique().StorageKey("idx_cuenta_usuario_empleado").
			Annotations(entsql.IndexWhere("empleado_id IS NOT NULL")),
		index.Fields("estado").StorageKey("idx_cuenta_usuario_estado"),
		index.Fields("organizacion_id", "nombre_usuario").Unique().StorageKey("uk_cuenta_usuario_nombre").
			Annotations(entsql.IndexWhere("nombre_usuario IS NOT NULL")),
	}
}
