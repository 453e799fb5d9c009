-- add column "fecha_oferta_passkey" to table: "cuenta_usuario"
ALTER TABLE `cuenta_usuario` ADD COLUMN `fecha_oferta_passkey` datetime NULL;
-- add column "revision_pendiente" to table: "cuenta_usuario"
ALTER TABLE `cuenta_usuario` ADD COLUMN `revision_pendiente` datetime NULL;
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
