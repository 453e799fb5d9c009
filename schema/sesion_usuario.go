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

// Techo is the authority of whoever added an identity provider. They may control it, so it vouches for nobody who has more.
type Techo struct {
	Nivel    int      `json:"nivel"`
	Permisos []string `json:"permisos"`
}

// SesionUsuario is one signed-in device and the hash of its current refresh token.
type SesionUsuario struct{ ent.Schema }

func (SesionUsuario) Annotations() []schema.Annotation {
	return []schema.Annotation{table("sesion_usuario")}
}

func (SesionUsuario) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		field.UUID("cuenta_usuario_id", uuid.UUID{}),
		field.String("refresh_token_hash").SchemaType(varchar(255)).Sensitive(),
		optionalText("dispositivo", 200),
		optionalText("ip_address", 45),
		optionalText("ubicacion", 100),
		enum{column: "estado", pgType: "estado_sesion", values: list("ACTIVA REVOCADA EXPIRADA"), initial: "ACTIVA"}.field(),
		timeOrNow("fecha_creacion"),
		field.Time("fecha_expiracion"),
		optionalTime("fecha_ultimo_uso"),
		optionalTime("fecha_revocacion"),
		optionalID("revocada_por"),
		optionalText("motivo_revocacion", 200),

		optionalText("user_agent", 500),
		optionalText("device_id", 100),
		enum{column: "client_type", values: list("web mobile desktop"), initial: "web"}.field(),
		field.String("amr").SchemaType(varchar(50)).Default("pwd").Comment("How identity was proved: RFC 8176 names, space-separated."),
		field.Int32("uso_count").Default(0),
		field.Time("acceso_hasta").Optional().Nillable().Comment("When the last of its access tokens runs out."),

		// The refresh limit is counted here: a refresh writes this row anyway.
		optionalTime("ventana_inicio"),
		field.Int32("ventana_usos").Default(0),

		field.Time("fecha_autenticacion").Optional().Nillable().Comment("When the person proved who they are. Null means at its creation."),
		field.Bool("autenticacion_incierta").Default(false).Comment("A provider vouched without saying when, so it is never fresh."),
		field.JSON("techo", &Techo{}).Optional().Comment("The most authority that it may have, if a provider vouched."),

		// The rest is an app's.
		optionalID("aplicacion_id"),
		field.UUID("sesion_padre_id", uuid.UUID{}).Optional().Nillable().Comment("The browser's session, with which it ends."),
		field.Text("scope").Optional(),
		field.Time("fecha_limite").Optional().Nillable().Comment("No refresh takes it past this."),
	}
}

func (SesionUsuario) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("cuenta", CuentaUsuario.Type).Field("cuenta_usuario_id").Unique().Required().
			StorageKey(edge.Symbol("fk_sesion_usuario_cuenta")).Annotations(cascade),
		edge.To("revocador", CuentaUsuario.Type).Field("revocada_por").Unique().
			StorageKey(edge.Symbol("fk_sesion_usuario_revocada_por")).Annotations(setNull),
		edge.To("aplicacion", Aplicacion.Type).Field("aplicacion_id").Unique().
			StorageKey(edge.Symbol("fk_sesion_usuario_aplicacion")).Annotations(cascade),
	}
}

func (SesionUsuario) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("cuenta_usuario_id").StorageKey("idx_sesion_usuario_cuenta"),
		index.Fields("cuenta_usuario_id", "estado").StorageKey("idx_sesion_cuenta_estado"),
		index.Fields("refresh_token_hash").Unique().StorageKey("idx_sesion_usuario_refresh_hash"),
		index.Fields("estado").StorageKey("idx_sesion_usuario_estado"),
		index.Fields("estado", "fecha_expiracion").StorageKey("idx_sesion_usuario_expiracion"),
		index.Fields("revocada_por").StorageKey("idx_sesion_usuario_revocada_por").
			Annotations(entsql.IndexWhere("revocada_por IS NOT NULL")),
		index.Fields("aplicacion_id").StorageKey("idx_sesion_usuario_aplicacion").
			Annotations(entsql.IndexWhere("aplicacion_id IS NOT NULL")),
	}
}
