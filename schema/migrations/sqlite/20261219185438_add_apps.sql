-- create "aplicacion" table
CREATE TABLE `aplicacion` (
  `id` uuid NOT NULL,
  `codigo` text NOT NULL,
  `nombre` text NOT NULL,
  `tipo_usuario` text NULL,
  `es_publica` bool NOT NULL DEFAULT false,
  `de_terceros` bool NOT NULL DEFAULT false,
  `sin_pkce` bool NOT NULL DEFAULT false,
  `redirect_uris` json NOT NULL,
  `post_logout_uris` json NOT NULL,
  `backchannel_logout_uri` text NULL,
  `grants` json NOT NULL,
  `scopes` json NOT NULL,
  `audiencia` text NULL,
  `sesion_servicio` uuid NOT NULL,
  `secreto_hash` text NULL,
  `secreto_anterior_hash` text NULL,
  `secreto_anterior_hasta` datetime NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_modificacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `organizacion_id` integer NULL,
  `rol_id` integer NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_aplicacion_rol` FOREIGN KEY (`rol_id`) REFERENCES `rol` (`id`) ON UPDATE NO ACTION ON DELETE RESTRICT,
  CONSTRAINT `fk_aplicacion_organizacion` FOREIGN KEY (`organizacion_id`) REFERENCES `organizacion` (`id`) ON UPDATE NO ACTION ON DELETE RESTRICT,
  CONSTRAINT `ck_aplicacion_tipo_usuario_enum` CHECK (tipo_usuario IN ('CLIENTE', 'EMPLEADO'))
);
-- create index "uk_aplicacion_codigo" to table: "aplicacion"
CREATE UNIQUE INDEX `uk_aplicacion_codigo` ON `aplicacion` (`codigo`);
-- create "autorizacion" table
CREATE TABLE `autorizacion` (
  `token_hash` text NOT NULL,
  `tipo` text NOT NULL,
  `estado` text NOT NULL DEFAULT 'PENDIENTE',
  `datos` json NOT NULL,
  `codigo_usuario_hash` text NULL,
  `sesion_id` uuid NULL,
  `fecha_ultimo_sondeo` datetime NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_expiracion` datetime NOT NULL,
  `cuenta_usuario_id` uuid NULL,
  `aplicacion_id` uuid NOT NULL,
  PRIMARY KEY (`token_hash`),
  CONSTRAINT `fk_autorizacion_aplicacion` FOREIGN KEY (`aplicacion_id`) REFERENCES `aplicacion` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `fk_autorizacion_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `ck_autorizacion_tipo_enum` CHECK (tipo IN ('SOLICITUD', 'CODIGO', 'DISPOSITIVO')),
  CONSTRAINT `ck_autorizacion_estado_enum` CHECK (estado IN ('PENDIENTE', 'APROBADA', 'DENEGADA', 'USADA'))
);
-- create index "uk_autorizacion_codigo_usuario" to table: "autorizacion"
CREATE UNIQUE INDEX `uk_autorizacion_codigo_usuario` ON `autorizacion` (`codigo_usuario_hash`);
-- create index "idx_autorizacion_cuenta" to table: "autorizacion"
CREATE INDEX `idx_autorizacion_cuenta` ON `autorizacion` (`cuenta_usuario_id`);
-- create index "idx_autorizacion_expiracion" to table: "autorizacion"
CREATE INDEX `idx_autorizacion_expiracion` ON `autorizacion` (`fecha_expiracion`);
-- create "aviso_cierre" table
CREATE TABLE `aviso_cierre` (
  `sesion_usuario_id` uuid NOT NULL,
  `aplicacion_id` uuid NOT NULL,
  `cuenta_usuario_id` uuid NOT NULL,
  PRIMARY KEY (`sesion_usuario_id`)
);
-- create "consentimiento" table
CREATE TABLE `consentimiento` (
  `id` uuid NOT NULL,
  `scopes` json NOT NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `cuenta_usuario_id` uuid NOT NULL,
  `aplicacion_id` uuid NOT NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_consentimiento_aplicacion` FOREIGN KEY (`aplicacion_id`) REFERENCES `aplicacion` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `fk_consentimiento_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE
);
-- create index "uk_consentimiento" to table: "consentimiento"
CREATE UNIQUE INDEX `uk_consentimiento` ON `consentimiento` (`cuenta_usuario_id`, `aplicacion_id`);
-- create index "idx_consentimiento_aplicacion" to table: "consentimiento"
CREATE INDEX `idx_consentimiento_aplicacion` ON `consentimiento` (`aplicacion_id`);

-- The CHECK is widened in place: a rebuild would copy every row, and drop what other programs added to the table.
PRAGMA writable_schema = on;
UPDATE sqlite_schema SET sql = replace(sql, '''ACCESO_ADMINISTRATIVO'')',
  '''ACCESO_ADMINISTRATIVO'', ''AUTORIZACION_APP'', ''RETIRO_APP'', ''ALTA_PASSKEY'', ''BAJA_PASSKEY'', ''SOLICITUD_CODIGO'', ''SOLICITUD_CAMBIO_EMAIL'', ''CAMBIO_EMAIL'', ''REVERSION_EMAIL'')')
  WHERE type = 'table' AND name = 'log_autenticacion';
PRAGMA writable_schema = reset;
