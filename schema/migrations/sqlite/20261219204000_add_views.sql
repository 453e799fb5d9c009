-- Read-only views for reports, with no secret. A name that another program's table has is left to it.
CREATE VIEW IF NOT EXISTS usuario AS
SELECT u.id AS usuario_id, u.organizacion_id AS cliente_id, coalesce(u.nombre_usuario, u.email) AS nombre_usuario, u.email AS correo,
  coalesce(c.nombre, e.nombre) AS nombre, coalesce(c.apellido, e.apellido) AS apellido,
  coalesce(c.dni, e.dni) AS dni, coalesce(c.telefono, e.telefono) AS telefono,
  u.estado <> 'INACTIVA' AS es_activo, u.es_eliminado, u.email_verificado AS correo_confirmado, u.proveedor_autenticacion,
  (SELECT sujeto FROM identidad_externa WHERE cuenta_usuario_id = u.id ORDER BY fecha_creacion LIMIT 1) AS referencia_externa_id,
  (SELECT email FROM identidad_externa WHERE cuenta_usuario_id = u.id ORDER BY fecha_creacion LIMIT 1) AS referencia_externa_email,
  u.fecha_creacion, u.fecha_modificacion AS fecha_actualizacion, u.ultimo_login AS fecha_ultimo_acceso, u.ultimo_ip,
  u.intentos_fallidos, u.fecha_bloqueo, u.empleado_id IS NOT NULL AND u.ultimo_cambio_password IS NULL AS requiere_cambio_contrasena,
  u.sincronizado_desde, u.fecha_ultima_sincronizacion
FROM cuenta_usuario u LEFT JOIN cliente c ON c.id = u.cliente_id LEFT JOIN empleado e ON e.id = u.empleado_id;

CREATE VIEW IF NOT EXISTS refresh_tokens AS
SELECT s.id AS token_id, u.organizacion_id AS cliente_id, u.id AS usuario_id, s.fecha_expiracion AS expires_at,
  s.estado = 'REVOCADA' AS is_revoked, s.fecha_revocacion AS revoked_at, s.motivo_revocacion AS revoked_reason,
  s.client_type, s.dispositivo AS device_name, s.device_id, s.ip_address, s.user_agent,
  s.fecha_creacion AS created_at, s.fecha_ultimo_uso AS last_used_at, s.uso_count
FROM sesion_usuario s JOIN cuenta_usuario u ON u.id = s.cuenta_usuario_id;

CREATE VIEW IF NOT EXISTS auth_audit_log AS
WITH nombres (tipo, exitoso, fallido) AS (VALUES
  ('LOGIN', 'login_success', 'login_failed'),
  ('LOGOUT', 'logout', 'logout_failed'),
  ('REFRESH_TOKEN', 'token_refresh', 'token_refresh_failed'),
  ('CAMBIO_PASSWORD', 'password_change', 'password_change_failed'),
  ('RECUPERACION_PASSWORD_SOLICITUD', 'password_reset_request', 'password_reset_request_failed'),
  ('RECUPERACION_PASSWORD_USO', 'password_reset_complete', 'password_reset_complete_failed'),
  ('VERIFICACION_EMAIL', 'email_verified', 'email_verified_failed'),
  ('REENVIO_VERIFICACION', 'verification_resent', 'verification_resent_failed'),
  ('BLOQUEO_CUENTA', 'account_locked', 'account_locked_failed'),
  ('DESBLOQUEO_CUENTA', 'account_unlocked', 'account_unlocked_failed'),
  ('REVOCACION_SESION', 'token_revoked', 'token_revoked_failed'),
  ('REVOCACION_MASIVA', 'logout_forced', 'logout_forced_failed'),
  ('EXPIRACION_SESION', 'logout_timeout', 'logout_timeout_failed'),
  ('CREACION_CUENTA_EMPLEADO', 'employee_created', 'employee_created_failed'),
  ('REGISTRO_CLIENTE', 'account_registered', 'account_registered_failed'),
  ('ACTIVACION_CUENTA', 'account_activated', 'account_activated_failed'),
  ('DESACTIVACION_CUENTA', 'account_deactivated', 'account_deactivated_failed'),
  ('MODIFICACION_CUENTA', 'account_updated', 'account_updated_failed'),
  ('ELIMINACION_CUENTA', 'account_deleted', 'account_deleted_failed'),
  ('RESTAURACION_CUENTA', 'account_restored', 'account_restored_failed'),
  ('EXPORTACION_DATOS', 'data_exported', 'data_exported_failed'),
  ('BORRADO_DATOS', 'data_erased', 'data_erased_failed'),
  ('IMPORTACION_CUENTAS', 'account_imported', 'account_imported_failed'),
  ('LOGIN_SSO', 'sso_login_success', 'sso_login_failed'),
  ('VINCULACION_SSO', 'sso_linked', 'sso_linked_failed'),
  ('DESVINCULACION_SSO', 'sso_unlinked', 'sso_unlinked_failed'),
  ('ACTIVACION_MFA', '2fa_enabled', '2fa_enabled_failed'),
  ('DESACTIVACION_MFA', '2fa_disabled', '2fa_disabled_failed'),
  ('VERIFICACION_MFA', '2fa_verified', '2fa_failed'),
  ('ACTIVIDAD_SOSPECHOSA', NULL, 'suspicious_activity'),
  ('BLOQUEO_IP', NULL, 'ip_blocked'),
  ('ASIGNACION_ROL', 'role_granted', 'role_granted_failed'),
  ('RETIRO_ROL', 'role_revoked', 'role_revoked_failed'),
  ('CAMBIO_CONFIGURACION', 'configuration_changed', 'configuration_changed_failed'),
  ('ACCESO_ADMINISTRATIVO', 'admin_access', 'admin_access_failed'),
  ('AUTORIZACION_APP', 'app_authorized', 'app_refused'),
  ('RETIRO_APP', 'app_access_ended', 'app_access_ended_failed'),
  ('ALTA_PASSKEY', 'passkey_added', 'passkey_added_failed'),
  ('BAJA_PASSKEY', 'passkey_removed', 'passkey_removed_failed'),
  ('SOLICITUD_CODIGO', 'login_code_request', 'login_code_request_failed'),
  ('SOLICITUD_CAMBIO_EMAIL', 'email_change_request', 'email_change_request_failed'),
  ('CAMBIO_EMAIL', 'email_changed', 'email_changed_failed'),
  ('REVERSION_EMAIL', 'email_change_reverted', 'email_change_reverted_failed')
)
SELECT l.id AS log_id, l.organizacion_id AS cliente_id, l.cuenta_usuario_id AS usuario_id,
  coalesce(
    CASE
      WHEN l.resultado = 'EXITOSO' THEN exitoso
      WHEN tipo = 'LOGIN' AND l.codigo_error IN ('ACCOUNT_LOCKED') THEN 'login_blocked'
      WHEN tipo = 'LOGIN' AND l.codigo_error IN ('MFA_REQUIRED', 'PASSWORD_CHANGE_REQUIRED') THEN 'login_challenged'
      WHEN tipo = 'LOGIN_SSO' AND l.codigo_error IN ('MFA_REQUIRED', 'PASSWORD_CHANGE_REQUIRED') THEN 'sso_login_challenged'
      WHEN tipo = 'REFRESH_TOKEN' AND l.codigo_error IN ('TOKEN_EXPIRED') THEN 'token_expired'
      ELSE fallido
    END, lower(CAST(l.tipo_evento AS text))) AS evento,
  coalesce(CAST(l.metadata AS text) ->> 'intento', l.email_intento) AS nombre_usuario_intento, l.motivo_fallo AS descripcion, l.resultado = 'EXITOSO' AS exito,
  l.codigo_error, l.ip_address, l.user_agent, CAST(l.metadata AS text) ->> 'dispositivo' AS device_info, l.ubicacion AS geolocation,
  CAST(l.metadata AS text) AS metadata_json, l.fecha_evento
FROM log_autenticacion l LEFT JOIN nombres ON tipo = CAST(l.tipo_evento AS text);
