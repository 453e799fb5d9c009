package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Cambio is one field's value before and after a sync operation. A flag is "true" or "false".
type Cambio struct {
	Antes   string `json:"antes"`
	Despues string `json:"despues"`
}

// LogSincronizacionUsuario records what sync did to one account. Both installations keep
// the row, under the same id. It has no foreign keys, so that it outlives an erased account.
//
// At the centre, the shop's end of an operation is its key's tenant and the centre's end is
// tenant 1. At a shop, its own end is the tenant that syncs and the centre's end is null.
type LogSincronizacionUsuario struct{ ent.Schema }

func (LogSincronizacionUsuario) Annotations() []schema.Annotation {
	return []schema.Annotation{table("log_sincronizacion_usuario")}
}

func (LogSincronizacionUsuario) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("id", uuid.UUID{}).Default(newID).Immutable().StorageKey("log_id"),
		field.Int("cliente_origen_id").Optional().Nillable(),
		field.Int("cliente_destino_id").Optional().Nillable(),
		field.UUID("usuario_id", uuid.UUID{}),
		enum{column: "tipo_sincronizacion", values: list("manual push_auto pull_auto scheduled")}.field(),
		enum{column: "direccion", values: list("push pull bidireccional")}.field(),
		enum{column: "operacion", values: list("create update delete")}.field(),
		enum{column: "estado", values: list("exitoso fallido parcial pendiente")}.field(),
		optionalText("mensaje_error", 500),
		field.Strings("campos_sincronizados").Optional(),
		field.JSON("cambios_detectados", map[string]Cambio{}).Optional(),
		optionalText("hash_antes", 64),
		optionalText("hash_despues", 64),
		timeOrNow("fecha_sincronizacion"),
		optionalID("usuario_ejecutor_id"),
		field.Int("duracion_ms").Default(0),

		field.Int("organizacion_id").Default(1).Comment("The account's tenant."),
		optionalText("operador", 200),    // user@host, for a run from authctl
		optionalText("instalacion", 200), // the other installation: a shop's name, or the centre's host
		field.UUID("informar_a", uuid.UUID{}).Optional().Nillable().
			Comment("The link whose other end has yet to confirm its copy of this row."),
	}
}

func (LogSincronizacionUsuario) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("usuario_id", "fecha_sincronizacion").StorageKey("idx_log_sync_usuario"),
		index.Fields("cliente_origen_id", "fecha_sincronizacion").StorageKey("idx_log_sync_origen"),
		index.Fields("cliente_destino_id", "fecha_sincronizacion").StorageKey("idx_log_sync_destino"),
		index.Fields("fecha_sincronizacion").StorageKey("idx_log_sync_fecha"),
		index.Fields("estado", "fecha_sincronizacion").StorageKey("idx_log_sync_estado"),
		index.Fields("informar_a", "fecha_sincronizacion").StorageKey("idx_log_sync_informar").
			Annotations(entsql.IndexWhere("informar_a IS NOT NULL")),
	}
}
