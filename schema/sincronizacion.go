package schema

import (
	"encoding/json"

	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// ClaveSincronizacion lets one shop sync with one tenant of the central installation.
type ClaveSincronizacion struct{ ent.Schema }

func (ClaveSincronizacion) Annotations() []schema.Annotation {
	return []schema.Annotation{table("clave_sincronizacion")}
}

func (ClaveSincronizacion) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		tenantID(),
		requiredText("nombre", 100),
		field.String("clave_hash").SchemaType(varchar(64)).Sensitive(),
		field.Int64("intercambios").Default(0).Comment("A shop that has seen more shows that this database was restored."),
		timeOrNow("fecha_creacion"),
		optionalTime("fecha_ultimo_uso"),
		field.Time("esperada_hasta").Optional().Nillable().Comment("When the shop's silence starts to count as a failure."),
		optionalTime("fecha_revocacion"),
	}
}

func (ClaveSincronizacion) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("organizacion", Organizacion.Type).Field("organizacion_id").Unique().Required().
			StorageKey(edge.Symbol("fk_clave_sincronizacion_organizacion")).Annotations(restrict),
	}
}

func (ClaveSincronizacion) Indexes() []ent.Index {
	return []ent.Index{index.Fields("clave_hash").Unique().StorageKey("uk_clave_sincronizacion_hash")}
}

// EstadoSincronizacion exists for each tenant that syncs. It turns on the triggers that
// fill cambio_sincronizacion, and every transaction of sync locks it first.
type EstadoSincronizacion struct{ ent.Schema }

func (EstadoSincronizacion) Annotations() []schema.Annotation {
	return []schema.Annotation{table("estado_sincronizacion")}
}

func (EstadoSincronizacion) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		tenantID(),
		field.Bool("inventariado").Default(false).Comment("Whether the accounts from before the triggers are queued."),
		field.Int64("secuencia").Default(0).Comment("The last one given to a replica."),

		// The rest is a shop's.
		field.UUID("clave_id", uuid.UUID{}).Optional(),
		field.Int64("intercambios").Default(0),
		field.Int64("recibido_hasta").Default(0).Comment("The centre's secuencia up to which all has arrived."),
		field.UUID("turno", uuid.UUID{}).Optional().Comment("The run under way."),
		optionalTime("turno_hasta"),
		optionalTime("fecha_ultimo_intento"),
		optionalTime("fecha_ultimo_repaso"),
		field.Int("fallos_consecutivos").Default(0),
		optionalText("ultimo_error", 500),
	}
}

func (EstadoSincronizacion) Indexes() []ent.Index {
	return []ent.Index{index.Fields("organizacion_id").Unique().StorageKey("uk_estado_sincronizacion_organizacion")}
}

// CambioSincronizacion says that an account may have changed. Triggers insert the rows and
// sync deletes those that it has read, so the order in which writers commit does not matter.
type CambioSincronizacion struct{ ent.Schema }

func (CambioSincronizacion) Annotations() []schema.Annotation {
	return []schema.Annotation{table("cambio_sincronizacion")}
}

func (CambioSincronizacion) Fields() []ent.Field {
	return []ent.Field{tenantID(), field.UUID("cuenta_usuario_id", uuid.UUID{})}
}

func (CambioSincronizacion) Indexes() []ent.Index {
	return []ent.Index{index.Fields("organizacion_id", "id").StorageKey("idx_cambio_sincronizacion_organizacion")}
}

// ReplicaCuenta is an account as sync last saw it, with the version of each field.
// After an erasure it keeps only the id, so that no late change brings the person back.
type ReplicaCuenta struct{ ent.Schema }

func (ReplicaCuenta) Annotations() []schema.Annotation {
	return []schema.Annotation{table("replica_cuenta")}
}

func (ReplicaCuenta) Fields() []ent.Field {
	return []ent.Field{
		tenantID(),
		field.UUID("cuenta_usuario_id", uuid.UUID{}),
		field.Int64("secuencia").Default(0).Comment("Rises at each change, in the order of the commits."),
		field.JSON("registro", json.RawMessage{}).Optional(),
		field.Bool("retenida").Default(false).Comment("Not sent, because the account holds a global role."),

		// The rest is a shop's.
		field.Bool("por_enviar").Default(false),
		field.Bool("rechazada").Default(false).Comment("The centre refused some of it, so it will be sent again."),
		field.JSON("entrante", json.RawMessage{}).Optional().Comment("What the centre sent and could not be applied yet."),
	}
}

func (ReplicaCuenta) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("cuenta_usuario_id", "organizacion_id").Unique().StorageKey("uk_replica_cuenta"),
		index.Fields("organizacion_id", "secuencia").StorageKey("idx_replica_cuenta_secuencia"),
		index.Fields("organizacion_id", "secuencia").StorageKey("idx_replica_cuenta_por_enviar").
			Annotations(entsql.IndexWhere("por_enviar")),
		index.Fields("organizacion_id").StorageKey("idx_replica_cuenta_retenida").Annotations(entsql.IndexWhere("retenida")),
		index.Fields("organizacion_id").StorageKey("idx_replica_cuenta_rechazada").Annotations(entsql.IndexWhere("rechazada")),
		index.Fields("organizacion_id", "id").StorageKey("idx_replica_cuenta_entrante").
			Annotations(entsql.IndexWhere("entrante IS NOT NULL")),
	}
}
