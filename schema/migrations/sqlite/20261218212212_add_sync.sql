-- create "cambio_sincronizacion" table
CREATE TABLE `cambio_sincronizacion` (
  `id` integer NOT NULL PRIMARY KEY AUTOINCREMENT,
  `organizacion_id` integer NOT NULL DEFAULT 1,
  `cuenta_usuario_id` uuid NOT NULL
);
-- create index "idx_cambio_sincronizacion_organizacion" to table: "cambio_sincronizacion"
CREATE INDEX `idx_cambio_sincronizacion_organizacion` ON `cambio_sincronizacion` (`organizacion_id`, `id`);
-- create "clave_sincronizacion" table
CREATE TABLE `clave_sincronizacion` (
  `id` uuid NOT NULL,
  `nombre` text NOT NULL,
  `clave_hash` text NOT NULL,
  `intercambios` integer NOT NULL DEFAULT 0,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_ultimo_uso` datetime NULL,
  `esperada_hasta` datetime NULL,
  `fecha_revocacion` datetime NULL,
  `organizacion_id` integer NOT NULL DEFAULT 1,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_clave_sincronizacion_organizacion` FOREIGN KEY (`organizacion_id`) REFERENCES `organizacion` (`id`) ON UPDATE NO ACTION ON DELETE RESTRICT
);
-- create index "uk_clave_sincronizacion_hash" to table: "clave_sincronizacion"
CREATE UNIQUE INDEX `uk_clave_sincronizacion_hash` ON `clave_sincronizacion` (`clave_hash`);
-- create "estado_sincronizacion" table
CREATE TABLE `estado_sincronizacion` (
  `id` uuid NOT NULL,
  `organizacion_id` integer NOT NULL DEFAULT 1,
  `inventariado` bool NOT NULL DEFAULT false,
  `secuencia` integer NOT NULL DEFAULT 0,
  `clave_id` uuid NULL,
  `intercambios` integer NOT NULL DEFAULT 0,
  `recibido_hasta` integer NOT NULL DEFAULT 0,
  `turno` uuid NULL,
  `turno_hasta` datetime NULL,
  `fecha_ultimo_intento` datetime NULL,
  `fecha_ultimo_repaso` datetime NULL,
  `fallos_consecutivos` integer NOT NULL DEFAULT 0,
  `ultimo_error` text NULL,
  PRIMARY KEY (`id`)
);
-- create index "uk_estado_sincronizacion_organizacion" to table: "estado_sincronizacion"
CREATE UNIQUE INDEX `uk_estado_sincronizacion_organizacion` ON `estado_sincronizacion` (`organizacion_id`);
-- create "log_sincronizacion_usuario" table
CREATE TABLE `log_sincronizacion_usuario` (
  `log_id` uuid NOT NULL,
  `cliente_origen_id` integer NULL,
  `cliente_destino_id` integer NULL,
  `usuario_id` uuid NOT NULL,
  `tipo_sincronizacion` text NOT NULL,
  `direccion` text NOT NULL,
  `operacion` text NOT NULL,
  `estado` text NOT NULL,
  `mensaje_error` text NULL,
  `campos_sincronizados` json NULL,
  `cambios_detectados` json NULL,
  `hash_antes` text NULL,
  `hash_despues` text NULL,
  `fecha_sincronizacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `usuario_ejecutor_id` uuid NULL,
  `duracion_ms` integer NOT NULL DEFAULT 0,
  `organizacion_id` integer NOT NULL DEFAULT 1,
  `operador` text NULL,
  `instalacion` text NULL,
  `informar_a` uuid NULL,
  PRIMARY KEY (`log_id`),
  CONSTRAINT `ck_log_sincronizacion_usuario_tipo_sincronizacion_enum` CHECK (tipo_sincronizacion IN ('manual', 'push_auto', 'pull_auto', 'scheduled')),
  CONSTRAINT `ck_log_sincronizacion_usuario_direccion_enum` CHECK (direccion IN ('push', 'pull', 'bidireccional')),
  CONSTRAINT `ck_log_sincronizacion_usuario_operacion_enum` CHECK (operacion IN ('create', 'update', 'delete')),
  CONSTRAINT `ck_log_sincronizacion_usuario_estado_enum` CHECK (estado IN ('exitoso', 'fallido', 'parcial', 'pendiente'))
);
-- create index "idx_log_sync_usuario" to table: "log_sincronizacion_usuario"
CREATE INDEX `idx_log_sync_usuario` ON `log_sincronizacion_usuario` (`usuario_id`, `fecha_sincronizacion`);
-- create index "idx_log_sync_origen" to table: "log_sincronizacion_usuario"
CREATE INDEX `idx_log_sync_origen` ON `log_sincronizacion_usuario` (`cliente_origen_id`, `fecha_sincronizacion`);
-- create index "idx_log_sync_destino" to table: "log_sincronizacion_usuario"
CREATE INDEX `idx_log_sync_destino` ON `log_sincronizacion_usuario` (`cliente_destino_id`, `fecha_sincronizacion`);
-- create index "idx_log_sync_fecha" to table: "log_sincronizacion_usuario"
CREATE INDEX `idx_log_sync_fecha` ON `log_sincronizacion_usuario` (`fecha_sincronizacion`);
-- create index "idx_log_sync_estado" to table: "log_sincronizacion_usuario"
CREATE INDEX `idx_log_sync_estado` ON `log_sincronizacion_usuario` (`estado`, `fecha_sincronizacion`);
-- create index "idx_log_sync_informar" to table: "log_sincronizacion_usuario"
CREATE INDEX `idx_log_sync_informar` ON `log_sincronizacion_usuario` (`informar_a`, `fecha_sincronizacion`) WHERE informar_a IS NOT NULL;
-- create "replica_cuenta" table
CREATE TABLE `replica_cuenta` (
  `id` integer NOT NULL PRIMARY KEY AUTOINCREMENT,
  `organizacion_id` integer NOT NULL DEFAULT 1,
  `cuenta_usuario_id` uuid NOT NULL,
  `secuencia` integer NOT NULL DEFAULT 0,
  `registro` json NULL,
  `retenida` bool NOT NULL DEFAULT false,
  `por_enviar` bool NOT NULL DEFAULT false,
  `rechazada` bool NOT NULL DEFAULT false,
  `entrante` json NULL
);
-- create index "uk_replica_cuenta" to table: "replica_cuenta"
CREATE UNIQUE INDEX `uk_replica_cuenta` ON `replica_cuenta` (`cuenta_usuario_id`, `organizacion_id`);
-- create index "idx_replica_cuenta_secuencia" to table: "replica_cuenta"
CREATE INDEX `idx_replica_cuenta_secuencia` ON `replica_cuenta` (`organizacion_id`, `secuencia`);
-- create index "idx_replica_cuenta_por_enviar" to table: "replica_cuenta"
CREATE INDEX `idx_replica_cuenta_por_enviar` ON `replica_cuenta` (`organizacion_id`, `secuencia`) WHERE por_enviar;
-- create index "idx_replica_cuenta_retenida" to table: "replica_cuenta"
CREATE INDEX `idx_replica_cuenta_retenida` ON `replica_cuenta` (`organizacion_id`) WHERE retenida;
-- create index "idx_replica_cuenta_rechazada" to table: "replica_cuenta"
CREATE INDEX `idx_replica_cuenta_rechazada` ON `replica_cuenta` (`organizacion_id`) WHERE rechazada;
-- create index "idx_replica_cuenta_entrante" to table: "replica_cuenta"
CREATE INDEX `idx_replica_cuenta_entrante` ON `replica_cuenta` (`organizacion_id`, `id`) WHERE entrante IS NOT NULL;
