package schema

import (
	"encoding/json"

	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

var eventTypes = list(`
	LOGIN LOGOUT REFRESH_TOKEN CAMBIO_PASSWORD RECUPERACION_PASSWORD_SOLICITUD RECUPERACION_PASSWORD_USO
	VERIFICACION_EMAIL BLOQUEO_CUENTA DESBLOQUEO_CUENTA REVOCACION_SESION REVOCACION_MASIVA CREACION_CUENTA_EMPLEADO
	REGISTRO_CLIENTE REENVIO_VERIFICACION ACTIVACION_CUENTA DESACTIVACION_CUENTA MODIFICACION_CUENTA
	ELIMINACION_CUENTA RESTAURACION_CUENTA EXPORTACION_DATOS BORRADO_DATOS IMPORTACION_CUENTAS EXPIRACION_SESION
	LOGIN_SSO VINCULACION_SSO DESVINCULACION_SSO ACTIVACION_MFA DESACTIVACION_MFA VERIFICACION_MFA
	ACTIVIDAD_SOSPECHOSA BLOQUEO_IP ASIGNACION_ROL RETIRO_ROL CAMBIO_CONFIGURACION ACCESO_ADMINISTRATIVO
	AUTORIZACION_APP RETIRO_APP ALTA_PASSKEY BAJA_PASSKEY SOLICITUD_CODIGO SOLICITUD_CAMBIO_EMAIL CAMBIO_EMAIL REVERSION_EMAIL`)

// LogAutenticacion is the audit log. The database refuses to change it, and
// on PostgreSQL it is partitioned by month with the key (id, fecha_evento).
type LogAutenticacion struct{ ent.Schema }

func (LogAutenticacion) Annotations() []schema.Annotation {
	return []schema.Annotation{table("log_autenticacion")}
}

func (LogAutenticacion) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		requiredText("email_intento", 100),
		optionalID("cuenta_usuario_id"),
		enum{column: "tipo_evento", pgType: "tipo_evento_auth", values: eventTypes}.field(),
		enum{column: "resultado", pgType: "resultado_auth", values: list("EXITOSO FALLIDO")}.field(),
		optionalText("motivo_fallo", 100),
		requiredText("ip_address", 45),
		optionalText("user_agent", 500),
		optionalText("ubicacion", 100),
		field.JSON("metadata", json.RawMessage{}).Optional(),
		timeOrNow("fecha_evento"),

		// No foreign key: tenants are never deleted, and the check would lock one hot row at every insert.
		tenantID(),
		optionalText("codigo_error", 50),
	}
}

func (LogAutenticacion) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("cuenta", CuentaUsuario.Type).Field("cuenta_usuario_id").Unique().
			StorageKey(edge.Symbol("fk_log_autenticacion_cuenta")).Annotations(setNull),
	}
}

func (LogAutenticacion) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("email_intento", "fecha_evento").StorageKey("idx_log_auth_email_fecha"),
		index.Fields("cuenta_usuario_id", "fecha_evento").StorageKey("idx_log_auth_cuenta_fecha").
			Annotations(entsql.IndexWhere("cuenta_usuario_id IS NOT NULL")),
		index.Fields("tipo_evento", "fecha_evento").StorageKey("idx_log_auth_tipo_fecha"),
		index.Fields("ip_address", "fecha_evento").StorageKey("idx_log_auth_ip_fecha"),
		index.Fields("fecha_evento").StorageKey("idx_log_auth_fecha"),
		index.Fields("organizacion_id", "fecha_evento").StorageKey("idx_log_auth_organizacion_fecha"),
	}
}

// ExcepcionLog opens one of the two ways in which the log may change. The
// transaction that needs it inserts the row and deletes it again, so no other
// transaction ever sees one.
type ExcepcionLog struct{ ent.Schema }

func (ExcepcionLog) Annotations() []schema.Annotation {
	return []schema.Annotation{table("excepcion_log")}
}

func (ExcepcionLog) Fields() []ent.Field {
	return []ent.Field{
		uuidKey(),
		enum{column: "motivo", values: list("BORRADO RETENCION")}.field(),
	}
}
