DROP TRIGGER trg_aviso_eliminada;
DROP TRIGGER trg_aviso_revocada;
DROP TRIGGER trg_cliente_cuenta_creada;
DROP TRIGGER trg_cliente_cuenta_eliminada;
DROP TRIGGER trg_cliente_cuenta_movida;
DROP TRIGGER trg_desactivar_cuenta_empleado;
DROP TRIGGER trg_log_descontar_direcciones;
DROP TRIGGER trg_log_sin_delete;
DROP TRIGGER trg_log_sin_replace;
DROP TRIGGER trg_log_sin_update;
DROP TRIGGER trg_sesion_eliminada;
DROP TRIGGER trg_sesion_revocada;
DROP TRIGGER trg_sync_cliente_cambiado;
DROP TRIGGER trg_sync_cuenta_cambiada;
DROP TRIGGER trg_sync_cuenta_creada;
DROP TRIGGER trg_sync_cuenta_desactivada;
DROP TRIGGER trg_sync_cuenta_eliminada;
DROP TRIGGER trg_sync_empleado_cambiado;
-- disable the enforcement of foreign-keys constraints
PRAGMA foreign_keys = off;
-- add column "fecha_oferta_passkey" to table: "cuenta_usuario"
ALTER TABLE `cuenta_usuario` ADD COLUMN `fecha_oferta_passkey` datetime NULL;
-- add column "revision_pendiente" to table: "cuenta_usuario"
ALTER TABLE `cuenta_usuario` ADD COLUMN `revision_pendiente` datetime NULL;
-- create "new_desafio" table
CREATE TABLE `new_desafio` (
  `token_hash` text NOT NULL,
  `tipo` text NOT NULL,
  `version_credencial` integer NOT NULL,
  `datos` json NOT NULL,
  `fecha_expiracion` datetime NOT NULL,
  `intentos` integer NOT NULL DEFAULT 0,
  `cuenta_usuario_id` uuid NOT NULL,
  PRIMARY KEY (`token_hash`),
  CONSTRAINT `fk_desafio_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `ck_desafio_tipo_enum` CHECK (tipo IN ('CAMBIO_PASSWORD', 'MFA', 'ALTA_MFA', 'CODIGO_SSO', 'CODIGO_EMAIL'))
);
-- copy rows from old table "desafio" to new temporary table "new_desafio"
INSERT INTO `new_desafio` (`token_hash`, `tipo`, `version_credencial`, `datos`, `fecha_expiracion`, `cuenta_usuario_id`) SELECT `token_hash`, `tipo`, `version_credencial`, `datos`, `fecha_expiracion`, `cuenta_usuario_id` FROM `desafio`;
-- drop "desafio" table after copying rows
DROP TABLE `desafio`;
-- rename temporary table "new_desafio" to "desafio"
ALTER TABLE `new_desafio` RENAME TO `desafio`;
-- create index "idx_desafio_cuenta" to table: "desafio"
CREATE INDEX `idx_desafio_cuenta` ON `desafio` (`cuenta_usuario_id`);
-- create index "idx_desafio_expiracion" to table: "desafio"
CREATE INDEX `idx_desafio_expiracion` ON `desafio` (`fecha_expiracion`);
-- create "new_organizacion" table
CREATE TABLE `new_organizacion` (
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
  `login_por_email` bool NOT NULL DEFAULT false,
  `geolocalizacion` bool NOT NULL DEFAULT true,
  `logo_huella` text NULL,
  `color` text NULL,
  `zona_horaria` text NULL,
  `idioma` text NULL,
  `url_inicio` text NULL,
  `contacto_soporte` text NULL,
  `url_terminos` text NULL,
  `url_privacidad` text NULL,
  CONSTRAINT `ck_organizacion_tipo_instalacion_enum` CHECK (tipo_instalacion IN ('cloud', 'onpremise', 'hybrid')),
  CONSTRAINT `ck_organizacion_estado_suscripcion_enum` CHECK (estado_suscripcion IN ('trial', 'activo', 'suspendido', 'cancelado', 'moroso')),
  CONSTRAINT `ck_organizacion_plan_suscripcion_enum` CHECK (plan_suscripcion IN ('trial', 'basico', 'profesional', 'enterprise')),
  CONSTRAINT `ck_organizacion_mfa_requerido_enum` CHECK (mfa_requerido IN ('nadie', 'administradores', 'empleados')),
  CONSTRAINT `ck_organizacion_idioma_enum` CHECK (idioma IN ('es', 'en'))
);
-- copy rows from old table "organizacion" to new temporary table "new_organizacion"
INSERT INTO `new_organizacion` (`id`, `codigo`, `subdominio`, `razon_social`, `nombre_comercial`, `tipo_instalacion`, `estado_suscripcion`, `plan_suscripcion`, `mfa_requerido`, `politica`, `sincronizacion_habilitada`, `ultima_sincronizacion`, `fecha_creacion`, `fecha_modificacion`) SELECT `id`, `codigo`, `subdominio`, `razon_social`, `nombre_comercial`, `tipo_instalacion`, `estado_suscripcion`, `plan_suscripcion`, `mfa_requerido`, `politica`, `sincronizacion_habilitada`, `ultima_sincronizacion`, `fecha_creacion`, `fecha_modificacion` FROM `organizacion`;
-- drop "organizacion" table after copying rows
DROP TABLE `organizacion`;
-- rename temporary table "new_organizacion" to "organizacion"
ALTER TABLE `new_organizacion` RENAME TO `organizacion`;
-- create index "uk_organizacion_codigo" to table: "organizacion"
CREATE UNIQUE INDEX `uk_organizacion_codigo` ON `organizacion` (`codigo`);
-- create index "uk_organizacion_subdominio" to table: "organizacion"
CREATE UNIQUE INDEX `uk_organizacion_subdominio` ON `organizacion` (`subdominio`);
-- create "new_token_recuperacion" table
CREATE TABLE `new_token_recuperacion` (
  `id` uuid NOT NULL,
  `tipo_token` text NOT NULL,
  `token_hash` text NOT NULL,
  `estado` text NOT NULL DEFAULT 'PENDIENTE',
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_expiracion` datetime NOT NULL,
  `fecha_uso` datetime NULL,
  `ip_solicitud` text NULL,
  `ip_uso` text NULL,
  `email` text NULL,
  `deshace_desde` datetime NULL,
  `cuenta_usuario_id` uuid NOT NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_token_recuperacion_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `ck_token_recuperacion_tipo_token_enum` CHECK (tipo_token IN ('RECUPERACION_PASSWORD', 'VERIFICACION_EMAIL', 'CAMBIO_EMAIL', 'REVERSION_EMAIL')),
  CONSTRAINT `ck_token_recuperacion_estado_enum` CHECK (estado IN ('PENDIENTE', 'USADO', 'EXPIRADO', 'INVALIDADO'))
);
-- copy rows from old table "token_recuperacion" to new temporary table "new_token_recuperacion"
INSERT INTO `new_token_recuperacion` (`id`, `tipo_token`, `token_hash`, `estado`, `fecha_creacion`, `fecha_expiracion`, `fecha_uso`, `ip_solicitud`, `ip_uso`, `cuenta_usuario_id`) SELECT `id`, `tipo_token`, `token_hash`, `estado`, `fecha_creacion`, `fecha_expiracion`, `fecha_uso`, `ip_solicitud`, `ip_uso`, `cuenta_usuario_id` FROM `token_recuperacion`;
-- drop "token_recuperacion" table after copying rows
DROP TABLE `token_recuperacion`;
-- rename temporary table "new_token_recuperacion" to "token_recuperacion"
ALTER TABLE `new_token_recuperacion` RENAME TO `token_recuperacion`;
-- create index "idx_token_recuperacion_cuenta" to table: "token_recuperacion"
CREATE INDEX `idx_token_recuperacion_cuenta` ON `token_recuperacion` (`cuenta_usuario_id`);
-- create index "idx_token_recuperacion_hash" to table: "token_recuperacion"
CREATE UNIQUE INDEX `idx_token_recuperacion_hash` ON `token_recuperacion` (`token_hash`);
-- create index "idx_token_recuperacion_tipo_estado" to table: "token_recuperacion"
CREATE INDEX `idx_token_recuperacion_tipo_estado` ON `token_recuperacion` (`tipo_token`, `estado`);
-- create index "idx_token_recuperacion_email" to table: "token_recuperacion"
CREATE INDEX `idx_token_recuperacion_email` ON `token_recuperacion` (`email`) WHERE email IS NOT NULL;
-- create "logo" table
CREATE TABLE `logo` (
  `id` uuid NOT NULL,
  `tipo` text NOT NULL,
  `contenido` blob NOT NULL,
  `organizacion_id` integer NOT NULL DEFAULT 1,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_logo_organizacion` FOREIGN KEY (`organizacion_id`) REFERENCES `organizacion` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE
);
-- create index "uk_logo_organizacion" to table: "logo"
CREATE UNIQUE INDEX `uk_logo_organizacion` ON `logo` (`organizacion_id`);
-- create "passkey" table
CREATE TABLE `passkey` (
  `id` uuid NOT NULL,
  `nombre` text NOT NULL,
  `dominio` text NOT NULL,
  `credencial_id` blob NOT NULL,
  `clave_publica` blob NOT NULL,
  `transportes` json NOT NULL,
  `contador` integer NOT NULL DEFAULT 0,
  `sincronizable` bool NOT NULL,
  `sincronizada` bool NOT NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_ultimo_uso` datetime NULL,
  `cuenta_usuario_id` uuid NOT NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_passkey_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE
);
-- create index "uk_passkey_credencial" to table: "passkey"
CREATE UNIQUE INDEX `uk_passkey_credencial` ON `passkey` (`credencial_id`);
-- create index "idx_passkey_cuenta" to table: "passkey"
CREATE INDEX `idx_passkey_cuenta` ON `passkey` (`cuenta_usuario_id`);
-- create "reto_gastado" table
CREATE TABLE `reto_gastado` (
  `reto_hash` text NOT NULL,
  `fecha_expiracion` datetime NOT NULL,
  PRIMARY KEY (`reto_hash`)
);
-- create index "idx_reto_gastado_expiracion" to table: "reto_gastado"
CREATE INDEX `idx_reto_gastado_expiracion` ON `reto_gastado` (`fecha_expiracion`);
-- enable back the enforcement of foreign-keys constraints
PRAGMA foreign_keys = on;
-- restore trigger trg_aviso_eliminada
CREATE TRIGGER trg_aviso_eliminada AFTER DELETE ON sesion_usuario
WHEN OLD.aplicacion_id IS NOT NULL AND OLD.estado = 'ACTIVA'
BEGIN
  INSERT OR IGNORE INTO aviso_cierre (sesion_usuario_id, aplicacion_id, cuenta_usuario_id)
    SELECT OLD.id, id, OLD.cuenta_usuario_id FROM aplicacion WHERE id = OLD.aplicacion_id AND backchannel_logout_uri <> '';
END;
-- restore trigger trg_aviso_revocada
CREATE TRIGGER trg_aviso_revocada AFTER UPDATE OF estado ON sesion_usuario
WHEN OLD.aplicacion_id IS NOT NULL AND OLD.estado = 'ACTIVA' AND NEW.estado = 'REVOCADA'
BEGIN
  INSERT OR IGNORE INTO aviso_cierre (sesion_usuario_id, aplicacion_id, cuenta_usuario_id)
    SELECT OLD.id, id, OLD.cuenta_usuario_id FROM aplicacion WHERE id = OLD.aplicacion_id AND backchannel_logout_uri <> '';
END;
-- restore trigger trg_cliente_cuenta_creada
CREATE TRIGGER trg_cliente_cuenta_creada AFTER INSERT ON cuenta_usuario
BEGIN
  UPDATE cliente SET tiene_cuenta = true, tipo_cliente = 'CON_CUENTA' WHERE id = NEW.cliente_id;
END;
-- restore trigger trg_cliente_cuenta_eliminada
CREATE TRIGGER trg_cliente_cuenta_eliminada AFTER DELETE ON cuenta_usuario
BEGIN
  UPDATE cliente SET tiene_cuenta = false, tipo_cliente = 'SIN_CUENTA' WHERE id = OLD.cliente_id;
END;
-- restore trigger trg_cliente_cuenta_movida
CREATE TRIGGER trg_cliente_cuenta_movida AFTER UPDATE OF cliente_id ON cuenta_usuario
BEGIN
  UPDATE cliente SET tiene_cuenta = false, tipo_cliente = 'SIN_CUENTA' WHERE id = OLD.cliente_id;
  UPDATE cliente SET tiene_cuenta = true, tipo_cliente = 'CON_CUENTA' WHERE id = NEW.cliente_id;
END;
-- restore trigger trg_desactivar_cuenta_empleado
CREATE TRIGGER trg_desactivar_cuenta_empleado AFTER UPDATE OF activo ON empleado
WHEN OLD.activo AND NOT NEW.activo
BEGIN
  -- The id is a UUID v7. When Portero does this itself, the account is inactive and logged already.
  INSERT INTO log_autenticacion (id, email_intento, cuenta_usuario_id, organizacion_id, tipo_evento, resultado, ip_address, metadata)
    SELECT printf('%08x-%04x-7%03x-%04x-%012x', CAST(unixepoch('subsec') * 1000 AS INTEGER) >> 16, CAST(unixepoch('subsec') * 1000 AS INTEGER) & 0xffff,
        random() & 0xfff, 0x8000 | (random() & 0x3fff), random() & 0xffffffffffff),
      email, id, organizacion_id, 'DESACTIVACION_CUENTA', 'EXITOSO', '', '{"motivo":"Empleado desactivado"}'
    FROM cuenta_usuario WHERE empleado_id = NEW.id AND estado <> 'INACTIVA';
  UPDATE cuenta_usuario SET estado = 'INACTIVA', fecha_modificacion = strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')
    WHERE empleado_id = NEW.id AND estado <> 'INACTIVA';
  UPDATE sesion_usuario
    SET estado = 'REVOCADA', fecha_revocacion = strftime('%Y-%m-%d %H:%M:%f+00:00', 'now'), motivo_revocacion = 'Empleado desactivado'
    WHERE estado = 'ACTIVA' AND cuenta_usuario_id IN (SELECT id FROM cuenta_usuario WHERE empleado_id = NEW.id);
END;
-- restore trigger trg_log_descontar_direcciones
CREATE TRIGGER trg_log_descontar_direcciones AFTER UPDATE OF ip_address ON log_autenticacion
WHEN OLD.ip_address <> NEW.ip_address AND OLD.fecha_evento < (SELECT hasta FROM resumen_estado)
BEGIN
  UPDATE resumen_direccion SET total = total - 1, fallidos = fallidos - (OLD.resultado = 'FALLIDO')
    WHERE sujeto = OLD.ip_address AND organizacion_id IN (0, OLD.organizacion_id)
    AND periodo IN (unixepoch(substr(OLD.fecha_evento, 1, 10)) / 86400, (SELECT 0 FROM resumen_estado WHERE ventana <= OLD.fecha_evento));
  DELETE FROM resumen_direccion WHERE sujeto = OLD.ip_address AND total <= 0;
END;
-- restore trigger trg_log_sin_delete
CREATE TRIGGER trg_log_sin_delete BEFORE DELETE ON log_autenticacion
WHEN NOT EXISTS (SELECT 1 FROM excepcion_log WHERE motivo = 'RETENCION')
BEGIN
  SELECT RAISE(ABORT, 'log_autenticacion is insert-only: DELETE refused');
END;
-- restore trigger trg_log_sin_replace
CREATE TRIGGER trg_log_sin_replace BEFORE INSERT ON log_autenticacion
WHEN EXISTS (SELECT 1 FROM log_autenticacion WHERE id = NEW.id)
  OR EXISTS (SELECT 1 FROM log_autenticacion WHERE rowid = NEW.rowid AND rowid > 0)
BEGIN
  SELECT RAISE(ABORT, 'log_autenticacion is insert-only: REPLACE refused');
END;
-- restore trigger trg_log_sin_update
CREATE TRIGGER trg_log_sin_update BEFORE UPDATE ON log_autenticacion
WHEN (
  (NEW.rowid, NEW.id, NEW.tipo_evento, NEW.resultado, NEW.motivo_fallo, NEW.fecha_evento, NEW.organizacion_id, NEW.codigo_error)
    IS (OLD.rowid, OLD.id, OLD.tipo_evento, OLD.resultado, OLD.motivo_fallo, OLD.fecha_evento, OLD.organizacion_id, OLD.codigo_error)
  AND (
    (
      OLD.cuenta_usuario_id IS NOT NULL AND NEW.cuenta_usuario_id IS NULL
      AND (NEW.email_intento, NEW.ip_address, NEW.user_agent, NEW.ubicacion, NEW.metadata)
        IS (OLD.email_intento, OLD.ip_address, OLD.user_agent, OLD.ubicacion, OLD.metadata)
      AND NOT EXISTS (SELECT 1 FROM cuenta_usuario WHERE id = OLD.cuenta_usuario_id)
    ) OR (
      EXISTS (SELECT 1 FROM excepcion_log WHERE motivo = 'BORRADO')
      AND NEW.email_intento IN ('', OLD.email_intento)
      AND NEW.ip_address IN ('', OLD.ip_address)
      AND (NEW.user_agent IS NULL OR NEW.user_agent = OLD.user_agent)
      AND (NEW.ubicacion IS NULL OR NEW.ubicacion = OLD.ubicacion)
      AND (NEW.metadata IS NULL OR NEW.metadata = OLD.metadata)
      AND (NEW.cuenta_usuario_id IS NULL OR NEW.cuenta_usuario_id = OLD.cuenta_usuario_id)
    )
  )
) IS NOT TRUE
BEGIN
  SELECT RAISE(ABORT, 'log_autenticacion is insert-only: UPDATE refused');
END;
-- restore trigger trg_sesion_eliminada
CREATE TRIGGER trg_sesion_eliminada AFTER DELETE ON sesion_usuario
WHEN OLD.estado = 'ACTIVA'
BEGIN
  INSERT INTO sesion_terminada (sesion_usuario_id, acceso_hasta) VALUES (OLD.id, coalesce(OLD.acceso_hasta, OLD.fecha_expiracion));
END;
-- restore trigger trg_sesion_revocada
CREATE TRIGGER trg_sesion_revocada AFTER UPDATE OF estado ON sesion_usuario
WHEN OLD.estado = 'ACTIVA' AND NEW.estado = 'REVOCADA'
BEGIN
  INSERT INTO sesion_terminada (sesion_usuario_id, acceso_hasta)
    VALUES (OLD.id, coalesce(max(OLD.acceso_hasta, NEW.acceso_hasta), OLD.acceso_hasta, NEW.acceso_hasta, OLD.fecha_expiracion));
END;
-- restore trigger trg_sync_cliente_cambiado
CREATE TRIGGER trg_sync_cliente_cambiado AFTER UPDATE OF nombre, apellido, telefono, dni ON cliente
WHEN (OLD.nombre, OLD.apellido, OLD.telefono, OLD.dni) IS NOT (NEW.nombre, NEW.apellido, NEW.telefono, NEW.dni)
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, cuenta_usuario.id FROM cuenta_usuario JOIN estado_sincronizacion USING (organizacion_id)
    WHERE cliente_id = NEW.id;
END;
-- restore trigger trg_sync_cuenta_cambiada
CREATE TRIGGER trg_sync_cuenta_cambiada
AFTER UPDATE OF email, nombre_usuario, email_verificado, es_eliminado, estado, cliente_id, empleado_id, organizacion_id ON cuenta_usuario
WHEN (OLD.email, OLD.nombre_usuario, OLD.email_verificado, OLD.es_eliminado, OLD.estado = 'INACTIVA', OLD.cliente_id, OLD.empleado_id, OLD.organizacion_id)
  IS NOT (NEW.email, NEW.nombre_usuario, NEW.email_verificado, NEW.es_eliminado, NEW.estado = 'INACTIVA', NEW.cliente_id, NEW.empleado_id, NEW.organizacion_id)
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, OLD.id FROM estado_sincronizacion WHERE organizacion_id IN (OLD.organizacion_id, NEW.organizacion_id);
END;
-- restore trigger trg_sync_cuenta_creada
CREATE TRIGGER trg_sync_cuenta_creada AFTER INSERT ON cuenta_usuario
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, NEW.id FROM estado_sincronizacion WHERE organizacion_id = NEW.organizacion_id;
END;
-- restore trigger trg_sync_cuenta_desactivada
CREATE TRIGGER trg_sync_cuenta_desactivada AFTER UPDATE OF estado ON cuenta_usuario
WHEN OLD.estado <> 'INACTIVA' AND NEW.estado = 'INACTIVA'
BEGIN
  UPDATE replica_cuenta SET registro = json_set(CAST(registro AS TEXT), '$.desactivada', json('true')) WHERE cuenta_usuario_id = NEW.id;
END;
-- restore trigger trg_sync_cuenta_eliminada
CREATE TRIGGER trg_sync_cuenta_eliminada AFTER DELETE ON cuenta_usuario
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, OLD.id FROM estado_sincronizacion WHERE organizacion_id = OLD.organizacion_id;
END;
-- restore trigger trg_sync_empleado_cambiado
CREATE TRIGGER trg_sync_empleado_cambiado AFTER UPDATE OF nombre, apellido, telefono, dni ON empleado
WHEN (OLD.nombre, OLD.apellido, OLD.telefono, OLD.dni) IS NOT (NEW.nombre, NEW.apellido, NEW.telefono, NEW.dni)
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, cuenta_usuario.id FROM cuenta_usuario JOIN estado_sincronizacion USING (organizacion_id)
    WHERE empleado_id = NEW.id;
END;
