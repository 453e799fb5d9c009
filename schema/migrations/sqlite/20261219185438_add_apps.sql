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
-- create "new_log_autenticacion" table
CREATE TABLE `new_log_autenticacion` (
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
  CONSTRAINT `ck_log_autenticacion_tipo_evento_enum` CHECK (tipo_evento IN ('LOGIN', 'LOGOUT', 'REFRESH_TOKEN', 'CAMBIO_PASSWORD', 'RECUPERACION_PASSWORD_SOLICITUD', 'RECUPERACION_PASSWORD_USO', 'VERIFICACION_EMAIL', 'BLOQUEO_CUENTA', 'DESBLOQUEO_CUENTA', 'REVOCACION_SESION', 'REVOCACION_MASIVA', 'CREACION_CUENTA_EMPLEADO', 'REGISTRO_CLIENTE', 'REENVIO_VERIFICACION', 'ACTIVACION_CUENTA', 'DESACTIVACION_CUENTA', 'MODIFICACION_CUENTA', 'ELIMINACION_CUENTA', 'RESTAURACION_CUENTA', 'EXPORTACION_DATOS', 'BORRADO_DATOS', 'IMPORTACION_CUENTAS', 'EXPIRACION_SESION', 'LOGIN_SSO', 'VINCULACION_SSO', 'DESVINCULACION_SSO', 'ACTIVACION_MFA', 'DESACTIVACION_MFA', 'VERIFICACION_MFA', 'ACTIVIDAD_SOSPECHOSA', 'BLOQUEO_IP', 'ASIGNACION_ROL', 'RETIRO_ROL', 'CAMBIO_CONFIGURACION', 'ACCESO_ADMINISTRATIVO', 'AUTORIZACION_APP', 'RETIRO_APP', 'ALTA_PASSKEY', 'BAJA_PASSKEY', 'SOLICITUD_CODIGO', 'SOLICITUD_CAMBIO_EMAIL', 'CAMBIO_EMAIL', 'REVERSION_EMAIL')),
  CONSTRAINT `ck_log_autenticacion_resultado_enum` CHECK (resultado IN ('EXITOSO', 'FALLIDO'))
);
-- copy rows from old table "log_autenticacion" to new temporary table "new_log_autenticacion"
INSERT INTO `new_log_autenticacion` (`id`, `email_intento`, `tipo_evento`, `resultado`, `motivo_fallo`, `ip_address`, `user_agent`, `ubicacion`, `metadata`, `fecha_evento`, `organizacion_id`, `codigo_error`, `cuenta_usuario_id`) SELECT `id`, `email_intento`, `tipo_evento`, `resultado`, `motivo_fallo`, `ip_address`, `user_agent`, `ubicacion`, `metadata`, `fecha_evento`, `organizacion_id`, `codigo_error`, `cuenta_usuario_id` FROM `log_autenticacion`;
-- drop "log_autenticacion" table after copying rows
DROP TABLE `log_autenticacion`;
-- rename temporary table "new_log_autenticacion" to "log_autenticacion"
ALTER TABLE `new_log_autenticacion` RENAME TO `log_autenticacion`;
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
-- create "new_sesion_usuario" table
CREATE TABLE `new_sesion_usuario` (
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
  `fecha_autenticacion` datetime NULL,
  `autenticacion_incierta` bool NOT NULL DEFAULT false,
  `techo` json NULL,
  `sesion_padre_id` uuid NULL,
  `scope` text NULL,
  `fecha_limite` datetime NULL,
  `cuenta_usuario_id` uuid NOT NULL,
  `revocada_por` uuid NULL,
  `aplicacion_id` uuid NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_sesion_usuario_aplicacion` FOREIGN KEY (`aplicacion_id`) REFERENCES `aplicacion` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `fk_sesion_usuario_revocada_por` FOREIGN KEY (`revocada_por`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE SET NULL,
  CONSTRAINT `fk_sesion_usuario_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `ck_sesion_usuario_estado_enum` CHECK (estado IN ('ACTIVA', 'REVOCADA', 'EXPIRADA')),
  CONSTRAINT `ck_sesion_usuario_client_type_enum` CHECK (client_type IN ('web', 'mobile', 'desktop'))
);
-- copy rows from old table "sesion_usuario" to new temporary table "new_sesion_usuario"
INSERT INTO `new_sesion_usuario` (`id`, `refresh_token_hash`, `dispositivo`, `ip_address`, `ubicacion`, `estado`, `fecha_creacion`, `fecha_expiracion`, `fecha_ultimo_uso`, `fecha_revocacion`, `motivo_revocacion`, `user_agent`, `device_id`, `client_type`, `amr`, `uso_count`, `acceso_hasta`, `ventana_inicio`, `ventana_usos`, `cuenta_usuario_id`, `revocada_por`) SELECT `id`, `refresh_token_hash`, `dispositivo`, `ip_address`, `ubicacion`, `estado`, `fecha_creacion`, `fecha_expiracion`, `fecha_ultimo_uso`, `fecha_revocacion`, `motivo_revocacion`, `user_agent`, `device_id`, `client_type`, `amr`, `uso_count`, `acceso_hasta`, `ventana_inicio`, `ventana_usos`, `cuenta_usuario_id`, `revocada_por` FROM `sesion_usuario`;
-- drop "sesion_usuario" table after copying rows
DROP TABLE `sesion_usuario`;
-- rename temporary table "new_sesion_usuario" to "sesion_usuario"
ALTER TABLE `new_sesion_usuario` RENAME TO `sesion_usuario`;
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
-- create index "idx_sesion_usuario_aplicacion" to table: "sesion_usuario"
CREATE INDEX `idx_sesion_usuario_aplicacion` ON `sesion_usuario` (`aplicacion_id`) WHERE aplicacion_id IS NOT NULL;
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
-- enable back the enforcement of foreign-keys constraints
PRAGMA foreign_keys = on;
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

-- Every way of ending an app's session early reaches that app.
CREATE TRIGGER trg_aviso_revocada AFTER UPDATE OF estado ON sesion_usuario
WHEN OLD.aplicacion_id IS NOT NULL AND OLD.estado = 'ACTIVA' AND NEW.estado = 'REVOCADA'
BEGIN
  INSERT OR IGNORE INTO aviso_cierre (sesion_usuario_id, aplicacion_id, cuenta_usuario_id)
    SELECT OLD.id, id, OLD.cuenta_usuario_id FROM aplicacion WHERE id = OLD.aplicacion_id AND backchannel_logout_uri <> '';
END;

CREATE TRIGGER trg_aviso_eliminada AFTER DELETE ON sesion_usuario
WHEN OLD.aplicacion_id IS NOT NULL AND OLD.estado = 'ACTIVA'
BEGIN
  INSERT OR IGNORE INTO aviso_cierre (sesion_usuario_id, aplicacion_id, cuenta_usuario_id)
    SELECT OLD.id, id, OLD.cuenta_usuario_id FROM aplicacion WHERE id = OLD.aplicacion_id AND backchannel_logout_uri <> '';
END;

-- A live session that came by SSO does not say through which provider, so it takes the lowest that its account has.
UPDATE sesion_usuario SET autenticacion_incierta = true, techo = coalesce((
    SELECT json_object('nivel', p.nivel_acceso, 'permisos', json(CAST(p.permisos AS text)))
    FROM identidad_externa i JOIN proveedor_identidad p ON p.id = i.proveedor_id
    WHERE i.cuenta_usuario_id = sesion_usuario.cuenta_usuario_id ORDER BY p.nivel_acceso LIMIT 1
  ), '{"nivel": 0}')
  WHERE estado = 'ACTIVA' AND amr LIKE 'sso%';
