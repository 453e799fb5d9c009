-- create "clave_firma" table
CREATE TABLE `clave_firma` (
  `kid` text NOT NULL,
  `clave_privada` blob NOT NULL,
  `clave_publica` blob NOT NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `firma_desde` datetime NOT NULL,
  `publicada_hasta` datetime NULL,
  `fecha_revocacion` datetime NULL,
  PRIMARY KEY (`kid`)
);
-- create "cliente" table
CREATE TABLE `cliente` (
  `id` uuid NOT NULL,
  `nombre` text NOT NULL,
  `apellido` text NOT NULL,
  `telefono` text NULL,
  `dni` text NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_modificacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `email` text NULL,
  `tipo_cliente` text NOT NULL DEFAULT 'SIN_CUENTA',
  `tiene_cuenta` bool NOT NULL DEFAULT false,
  `organizacion_id` integer NOT NULL DEFAULT 1,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_cliente_organizacion` FOREIGN KEY (`organizacion_id`) REFERENCES `organizacion` (`id`) ON UPDATE NO ACTION ON DELETE RESTRICT,
  CONSTRAINT `ck_cliente_tipo_cliente_enum` CHECK (tipo_cliente IN ('CON_CUENTA', 'SIN_CUENTA'))
);
-- create index "uk_cliente_email" to table: "cliente"
CREATE UNIQUE INDEX `uk_cliente_email` ON `cliente` (`organizacion_id`, `email`);
-- create index "idx_cliente_tiene_cuenta" to table: "cliente"
CREATE INDEX `idx_cliente_tiene_cuenta` ON `cliente` (`tiene_cuenta`);
-- create "cuenta_usuario" table
CREATE TABLE `cuenta_usuario` (
  `id` uuid NOT NULL,
  `email` text NOT NULL,
  `password_hash` text NOT NULL,
  `tipo_usuario` text NOT NULL,
  `estado` text NOT NULL DEFAULT 'PENDIENTE_VERIFICACION',
  `email_verificado` bool NOT NULL DEFAULT false,
  `intentos_fallidos` integer NOT NULL DEFAULT 0,
  `bloqueado_hasta` datetime NULL,
  `ultimo_login` datetime NULL,
  `ultimo_cambio_password` datetime NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_modificacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `nombre_usuario` text NULL,
  `idioma` text NOT NULL DEFAULT 'es',
  `busqueda` text NOT NULL DEFAULT '',
  `ultimo_ip` text NULL,
  `es_eliminado` bool NOT NULL DEFAULT false,
  `version_credencial` integer NOT NULL DEFAULT 0,
  `bloqueos_consecutivos` integer NOT NULL DEFAULT 0,
  `motivo_bloqueo` text NULL,
  `fecha_bloqueo` datetime NULL,
  `mfa_activo` bool NOT NULL DEFAULT false,
  `proveedor_autenticacion` text NOT NULL DEFAULT 'local',
  `sincronizado_desde` text NULL,
  `fecha_ultima_sincronizacion` datetime NULL,
  `cliente_id` uuid NULL,
  `empleado_id` uuid NULL,
  `organizacion_id` integer NOT NULL DEFAULT 1,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_cuenta_usuario_organizacion` FOREIGN KEY (`organizacion_id`) REFERENCES `organizacion` (`id`) ON UPDATE NO ACTION ON DELETE RESTRICT,
  CONSTRAINT `fk_cuenta_usuario_empleado` FOREIGN KEY (`empleado_id`) REFERENCES `empleado` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `fk_cuenta_usuario_cliente` FOREIGN KEY (`cliente_id`) REFERENCES `cliente` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `ck_cuenta_bloqueada` CHECK ((estado = 'BLOQUEADA' AND bloqueado_hasta IS NOT NULL) OR (estado <> 'BLOQUEADA')),
  CONSTRAINT `ck_cuenta_usuario_tipo` CHECK ((tipo_usuario = 'CLIENTE' AND cliente_id IS NOT NULL AND empleado_id IS NULL) OR (tipo_usuario = 'EMPLEADO' AND empleado_id IS NOT NULL AND cliente_id IS NULL)),
  CONSTRAINT `ck_cuenta_usuario_tipo_usuario_enum` CHECK (tipo_usuario IN ('CLIENTE', 'EMPLEADO')),
  CONSTRAINT `ck_cuenta_usuario_estado_enum` CHECK (estado IN ('ACTIVA', 'INACTIVA', 'BLOQUEADA', 'PENDIENTE_VERIFICACION')),
  CONSTRAINT `ck_cuenta_usuario_idioma_enum` CHECK (idioma IN ('es', 'en')),
  CONSTRAINT `ck_cuenta_usuario_motivo_bloqueo_enum` CHECK (motivo_bloqueo IN ('INTENTOS', 'PERMANENTE', 'ADMINISTRADOR')),
  CONSTRAINT `ck_cuenta_usuario_proveedor_autenticacion_enum` CHECK (proveedor_autenticacion IN ('local', 'google', 'azure_ad', 'oidc'))
);
-- create index "uk_cuenta_usuario_email" to table: "cuenta_usuario"
CREATE UNIQUE INDEX `uk_cuenta_usuario_email` ON `cuenta_usuario` (`email`);
-- create index "uk_cuenta_usuario_cliente" to table: "cuenta_usuario"
CREATE UNIQUE INDEX `uk_cuenta_usuario_cliente` ON `cuenta_usuario` (`cliente_id`);
-- create index "uk_cuenta_usuario_empleado" to table: "cuenta_usuario"
CREATE UNIQUE INDEX `uk_cuenta_usuario_empleado` ON `cuenta_usuario` (`empleado_id`);
-- create index "idx_cuenta_usuario_email" to table: "cuenta_usuario"
CREATE UNIQUE INDEX `idx_cuenta_usuario_email` ON `cuenta_usuario` (`email`);
-- create index "idx_cuenta_usuario_cliente" to table: "cuenta_usuario"
CREATE UNIQUE INDEX `idx_cuenta_usuario_cliente` ON `cuenta_usuario` (`cliente_id`) WHERE cliente_id IS NOT NULL;
-- create index "idx_cuenta_usuario_empleado" to table: "cuenta_usuario"
CREATE UNIQUE INDEX `idx_cuenta_usuario_empleado` ON `cuenta_usuario` (`empleado_id`) WHERE empleado_id IS NOT NULL;
-- create index "idx_cuenta_usuario_estado" to table: "cuenta_usuario"
CREATE INDEX `idx_cuenta_usuario_estado` ON `cuenta_usuario` (`estado`);
-- create index "uk_cuenta_usuario_nombre" to table: "cuenta_usuario"
CREATE UNIQUE INDEX `uk_cuenta_usuario_nombre` ON `cuenta_usuario` (`organizacion_id`, `nombre_usuario`) WHERE nombre_usuario IS NOT NULL;
-- create "desafio" table
CREATE TABLE `desafio` (
  `token_hash` text NOT NULL,
  `tipo` text NOT NULL,
  `version_credencial` integer NOT NULL,
  `datos` json NOT NULL,
  `fecha_expiracion` datetime NOT NULL,
  `cuenta_usuario_id` uuid NOT NULL,
  PRIMARY KEY (`token_hash`),
  CONSTRAINT `fk_desafio_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `ck_desafio_tipo_enum` CHECK (tipo IN ('CAMBIO_PASSWORD', 'MFA', 'ALTA_MFA', 'CODIGO_SSO'))
);
-- create index "idx_desafio_cuenta" to table: "desafio"
CREATE INDEX `idx_desafio_cuenta` ON `desafio` (`cuenta_usuario_id`);
-- create index "idx_desafio_expiracion" to table: "desafio"
CREATE INDEX `idx_desafio_expiracion` ON `desafio` (`fecha_expiracion`);
-- create "empleado" table
CREATE TABLE `empleado` (
  `id` uuid NOT NULL,
  `nombre` text NOT NULL,
  `apellido` text NOT NULL,
  `telefono` text NULL,
  `dni` text NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_modificacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `activo` bool NOT NULL DEFAULT true,
  `organizacion_id` integer NOT NULL DEFAULT 1,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_empleado_organizacion` FOREIGN KEY (`organizacion_id`) REFERENCES `organizacion` (`id`) ON UPDATE NO ACTION ON DELETE RESTRICT
);
-- create "excepcion_log" table
CREATE TABLE `excepcion_log` (
  `id` uuid NOT NULL,
  `motivo` text NOT NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `ck_excepcion_log_motivo_enum` CHECK (motivo IN ('BORRADO', 'RETENCION'))
);
-- create "historial_password" table
CREATE TABLE `historial_password` (
  `id` uuid NOT NULL,
  `password_hash` text NOT NULL,
  `version_credencial` integer NOT NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `cuenta_usuario_id` uuid NOT NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_historial_password_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE
);
-- create index "idx_historial_password_cuenta" to table: "historial_password"
CREATE INDEX `idx_historial_password_cuenta` ON `historial_password` (`cuenta_usuario_id`, `version_credencial`);
-- create "limite_tasa" table
CREATE TABLE `limite_tasa` (
  `clave` text NOT NULL,
  `contador` integer NOT NULL,
  `fecha_fin` datetime NOT NULL,
  PRIMARY KEY (`clave`)
);
-- create index "idx_limite_tasa_fin" to table: "limite_tasa"
CREATE INDEX `idx_limite_tasa_fin` ON `limite_tasa` (`fecha_fin`);
-- create "log_autenticacion" table
CREATE TABLE `log_autenticacion` (
  `id` uuid NOT NULL,
  `email_intento` text NOT NULL,
  `tipo_evento` text NOT NULL,
  `resultado` text NOT NULL,
  `motivo_fallo` text NULL,
  `ip_address` text NOT NULL,
  `user_agent` text NULL,
  `ubicacion` text NULL,
  `metadata` json NULL,
  `fecha_evento` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `organizacion_id` integer NOT NULL DEFAULT 1,
  `codigo_error` text NULL,
  `cuenta_usuario_id` uuid NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_log_autenticacion_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE SET NULL,
  CONSTRAINT `ck_log_autenticacion_tipo_evento_enum` CHECK (tipo_evento IN ('LOGIN', 'LOGOUT', 'REFRESH_TOKEN', 'CAMBIO_PASSWORD', 'RECUPERACION_PASSWORD_SOLICITUD', 'RECUPERACION_PASSWORD_USO', 'VERIFICACION_EMAIL', 'BLOQUEO_CUENTA', 'DESBLOQUEO_CUENTA', 'REVOCACION_SESION', 'REVOCACION_MASIVA', 'CREACION_CUENTA_EMPLEADO', 'REGISTRO_CLIENTE', 'REENVIO_VERIFICACION', 'ACTIVACION_CUENTA', 'DESACTIVACION_CUENTA', 'MODIFICACION_CUENTA', 'ELIMINACION_CUENTA', 'RESTAURACION_CUENTA', 'EXPORTACION_DATOS', 'BORRADO_DATOS', 'IMPORTACION_CUENTAS', 'EXPIRACION_SESION', 'LOGIN_SSO', 'VINCULACION_SSO', 'DESVINCULACION_SSO', 'ACTIVACION_MFA', 'DESACTIVACION_MFA', 'VERIFICACION_MFA', 'ACTIVIDAD_SOSPECHOSA', 'BLOQUEO_IP', 'ASIGNACION_ROL', 'RETIRO_ROL', 'CAMBIO_CONFIGURACION', 'ACCESO_ADMINISTRATIVO')),
  CONSTRAINT `ck_log_autenticacion_resultado_enum` CHECK (resultado IN ('EXITOSO', 'FALLIDO'))
);
-- create index "idx_log_auth_email_fecha" to table: "log_autenticacion"
CREATE INDEX `idx_log_auth_email_fecha` ON `log_autenticacion` (`email_intento`, `fecha_evento`);
-- create index "idx_log_auth_cuenta_fecha" to table: "log_autenticacion"
CREATE INDEX `idx_log_auth_cuenta_fecha` ON `log_autenticacion` (`cuenta_usuario_id`, `fecha_evento`) WHERE cuenta_usuario_id IS NOT NULL;
-- create index "idx_log_auth_tipo_fecha" to table: "log_autenticacion"
CREATE INDEX `idx_log_auth_tipo_fecha` ON `log_autenticacion` (`tipo_evento`, `fecha_evento`);
-- create index "idx_log_auth_ip_fecha" to table: "log_autenticacion"
CREATE INDEX `idx_log_auth_ip_fecha` ON `log_autenticacion` (`ip_address`, `fecha_evento`);
-- create index "idx_log_auth_fecha" to table: "log_autenticacion"
CREATE INDEX `idx_log_auth_fecha` ON `log_autenticacion` (`fecha_evento`);
-- create index "idx_log_auth_organizacion_fecha" to table: "log_autenticacion"
CREATE INDEX `idx_log_auth_organizacion_fecha` ON `log_autenticacion` (`organizacion_id`, `fecha_evento`);
-- create "organizacion" table
CREATE TABLE `organizacion` (
  `id` integer NOT NULL PRIMARY KEY AUTOINCREMENT,
  `codigo` text NOT NULL,
  `subdominio` text NOT NULL,
  `razon_social` text NOT NULL,
  `nombre_comercial` text NULL,
  `tipo_instalacion` text NOT NULL DEFAULT 'cloud',
  `estado_suscripcion` text NOT NULL DEFAULT 'activo',
  `plan_suscripcion` text NOT NULL DEFAULT 'basico',
  `mfa_requerido` text NOT NULL DEFAULT 'nadie',
  `politica` json NULL,
  `sincronizacion_habilitada` bool NOT NULL DEFAULT false,
  `ultima_sincronizacion` datetime NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_modificacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  CONSTRAINT `ck_organizacion_tipo_instalacion_enum` CHECK (tipo_instalacion IN ('cloud', 'onpremise', 'hybrid')),
  CONSTRAINT `ck_organizacion_estado_suscripcion_enum` CHECK (estado_suscripcion IN ('trial', 'activo', 'suspendido', 'cancelado', 'moroso')),
  CONSTRAINT `ck_organizacion_plan_suscripcion_enum` CHECK (plan_suscripcion IN ('trial', 'basico', 'profesional', 'enterprise')),
  CONSTRAINT `ck_organizacion_mfa_requerido_enum` CHECK (mfa_requerido IN ('nadie', 'administradores', 'empleados'))
);
-- create index "uk_organizacion_codigo" to table: "organizacion"
CREATE UNIQUE INDEX `uk_organizacion_codigo` ON `organizacion` (`codigo`);
-- create index "uk_organizacion_subdominio" to table: "organizacion"
CREATE UNIQUE INDEX `uk_organizacion_subdominio` ON `organizacion` (`subdominio`);
-- create "rol" table
CREATE TABLE `rol` (
  `id` integer NOT NULL PRIMARY KEY AUTOINCREMENT,
  `codigo_rol` text NOT NULL,
  `nombre` text NOT NULL,
  `descripcion` text NULL,
  `nivel_acceso` integer NOT NULL,
  `permisos` json NOT NULL,
  `es_rol_sistema` bool NOT NULL DEFAULT false,
  `es_activo` bool NOT NULL DEFAULT true,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_modificacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `organizacion_id` integer NULL,
  CONSTRAINT `fk_rol_organizacion` FOREIGN KEY (`organizacion_id`) REFERENCES `organizacion` (`id`) ON UPDATE NO ACTION ON DELETE RESTRICT,
  CONSTRAINT `ck_rol_nivel` CHECK (nivel_acceso >= 1 AND nivel_acceso <= 5),
  CONSTRAINT `ck_rol_nivel_global` CHECK (nivel_acceso < 5 OR organizacion_id IS NULL)
);
-- create index "uk_rol_codigo_global" to table: "rol"
CREATE UNIQUE INDEX `uk_rol_codigo_global` ON `rol` (`codigo_rol`) WHERE organizacion_id IS NULL;
-- create index "uk_rol_codigo" to table: "rol"
CREATE UNIQUE INDEX `uk_rol_codigo` ON `rol` (`organizacion_id`, `codigo_rol`);
-- create "sesion_terminada" table
CREATE TABLE `sesion_terminada` (
  `id` integer NOT NULL PRIMARY KEY AUTOINCREMENT,
  `sesion_usuario_id` uuid NOT NULL,
  `acceso_hasta` datetime NOT NULL,
  `transaccion` integer NOT NULL DEFAULT 0
);
-- create index "idx_sesion_terminada_transaccion" to table: "sesion_terminada"
CREATE INDEX `idx_sesion_terminada_transaccion` ON `sesion_terminada` (`transaccion`);
-- create index "idx_sesion_terminada_acceso" to table: "sesion_terminada"
CREATE INDEX `idx_sesion_terminada_acceso` ON `sesion_terminada` (`acceso_hasta`);
-- create "sesion_usuario" table
CREATE TABLE `sesion_usuario` (
  `id` uuid NOT NULL,
  `refresh_token_hash` text NOT NULL,
  `dispositivo` text NULL,
  `ip_address` text NULL,
  `ubicacion` text NULL,
  `estado` text NOT NULL DEFAULT 'ACTIVA',
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_expiracion` datetime NOT NULL,
  `fecha_ultimo_uso` datetime NULL,
  `fecha_revocacion` datetime NULL,
  `motivo_revocacion` text NULL,
  `user_agent` text NULL,
  `device_id` text NULL,
  `client_type` text NOT NULL DEFAULT 'web',
  `amr` text NOT NULL DEFAULT 'pwd',
  `uso_count` integer NOT NULL DEFAULT 0,
  `acceso_hasta` datetime NULL,
  `ventana_inicio` datetime NULL,
  `ventana_usos` integer NOT NULL DEFAULT 0,
  `cuenta_usuario_id` uuid NOT NULL,
  `revocada_por` uuid NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_sesion_usuario_revocada_por` FOREIGN KEY (`revocada_por`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE SET NULL,
  CONSTRAINT `fk_sesion_usuario_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `ck_sesion_usuario_estado_enum` CHECK (estado IN ('ACTIVA', 'REVOCADA', 'EXPIRADA')),
  CONSTRAINT `ck_sesion_usuario_client_type_enum` CHECK (client_type IN ('web', 'mobile', 'desktop'))
);
-- create index "idx_sesion_usuario_cuenta" to table: "sesion_usuario"
CREATE INDEX `idx_sesion_usuario_cuenta` ON `sesion_usuario` (`cuenta_usuario_id`);
-- create index "idx_sesion_cuenta_estado" to table: "sesion_usuario"
CREATE INDEX `idx_sesion_cuenta_estado` ON `sesion_usuario` (`cuenta_usuario_id`, `estado`);
-- create index "idx_sesion_usuario_refresh_hash" to table: "sesion_usuario"
CREATE UNIQUE INDEX `idx_sesion_usuario_refresh_hash` ON `sesion_usuario` (`refresh_token_hash`);
-- create index "idx_sesion_usuario_estado" to table: "sesion_usuario"
CREATE INDEX `idx_sesion_usuario_estado` ON `sesion_usuario` (`estado`);
-- create index "idx_sesion_usuario_expiracion" to table: "sesion_usuario"
CREATE INDEX `idx_sesion_usuario_expiracion` ON `sesion_usuario` (`estado`, `fecha_expiracion`);
-- create index "idx_sesion_usuario_revocada_por" to table: "sesion_usuario"
CREATE INDEX `idx_sesion_usuario_revocada_por` ON `sesion_usuario` (`revocada_por`) WHERE revocada_por IS NOT NULL;
-- create "token_gastado" table
CREATE TABLE `token_gastado` (
  `token_hash` text NOT NULL,
  `fecha_rotacion` datetime NOT NULL,
  `idempotencia_hash` text NULL,
  `sucesor_hash` text NULL,
  `sesion_usuario_id` uuid NOT NULL,
  PRIMARY KEY (`token_hash`),
  CONSTRAINT `fk_token_gastado_sesion` FOREIGN KEY (`sesion_usuario_id`) REFERENCES `sesion_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE
);
-- create index "idx_token_gastado_sesion" to table: "token_gastado"
CREATE INDEX `idx_token_gastado_sesion` ON `token_gastado` (`sesion_usuario_id`);
-- create "token_recuperacion" table
CREATE TABLE `token_recuperacion` (
  `id` uuid NOT NULL,
  `tipo_token` text NOT NULL,
  `token_hash` text NOT NULL,
  `estado` text NOT NULL DEFAULT 'PENDIENTE',
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_expiracion` datetime NOT NULL,
  `fecha_uso` datetime NULL,
  `ip_solicitud` text NULL,
  `ip_uso` text NULL,
  `cuenta_usuario_id` uuid NOT NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_token_recuperacion_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `ck_token_recuperacion_tipo_token_enum` CHECK (tipo_token IN ('RECUPERACION_PASSWORD', 'VERIFICACION_EMAIL')),
  CONSTRAINT `ck_token_recuperacion_estado_enum` CHECK (estado IN ('PENDIENTE', 'USADO', 'EXPIRADO', 'INVALIDADO'))
);
-- create index "idx_token_recuperacion_cuenta" to table: "token_recuperacion"
CREATE INDEX `idx_token_recuperacion_cuenta` ON `token_recuperacion` (`cuenta_usuario_id`);
-- create index "idx_token_recuperacion_hash" to table: "token_recuperacion"
CREATE UNIQUE INDEX `idx_token_recuperacion_hash` ON `token_recuperacion` (`token_hash`);
-- create index "idx_token_recuperacion_tipo_estado" to table: "token_recuperacion"
CREATE INDEX `idx_token_recuperacion_tipo_estado` ON `token_recuperacion` (`tipo_token`, `estado`);
-- create "usuario_rol" table
CREATE TABLE `usuario_rol` (
  `id` integer NOT NULL PRIMARY KEY AUTOINCREMENT,
  `es_activo` bool NOT NULL DEFAULT true,
  `fecha_asignacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_expiracion` datetime NULL,
  `fecha_revocacion` datetime NULL,
  `cuenta_usuario_id` uuid NOT NULL,
  `rol_id` integer NOT NULL,
  `asignado_por` uuid NULL,
  CONSTRAINT `fk_usuario_rol_asignado_por` FOREIGN KEY (`asignado_por`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE SET NULL,
  CONSTRAINT `fk_usuario_rol_rol` FOREIGN KEY (`rol_id`) REFERENCES `rol` (`id`) ON UPDATE NO ACTION ON DELETE RESTRICT,
  CONSTRAINT `fk_usuario_rol_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE
);
-- create index "idx_usuario_rol_usuario" to table: "usuario_rol"
CREATE INDEX `idx_usuario_rol_usuario` ON `usuario_rol` (`cuenta_usuario_id`);
-- create index "idx_usuario_rol_rol" to table: "usuario_rol"
CREATE INDEX `idx_usuario_rol_rol` ON `usuario_rol` (`rol_id`);
-- create index "idx_usuario_rol_asignado_por" to table: "usuario_rol"
CREATE INDEX `idx_usuario_rol_asignado_por` ON `usuario_rol` (`asignado_por`);
