-- create "identidad_externa" table
CREATE TABLE `identidad_externa` (
  `id` uuid NOT NULL,
  `emisor` text NOT NULL,
  `sujeto` text NOT NULL,
  `email` text NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_ultimo_uso` datetime NULL,
  `cuenta_usuario_id` uuid NOT NULL,
  `proveedor_id` uuid NOT NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_identidad_externa_proveedor` FOREIGN KEY (`proveedor_id`) REFERENCES `proveedor_identidad` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT `fk_identidad_externa_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE
);
-- create index "uk_identidad_externa_sujeto" to table: "identidad_externa"
CREATE UNIQUE INDEX `uk_identidad_externa_sujeto` ON `identidad_externa` (`proveedor_id`, `emisor`, `sujeto`);
-- create index "uk_identidad_externa_cuenta" to table: "identidad_externa"
CREATE UNIQUE INDEX `uk_identidad_externa_cuenta` ON `identidad_externa` (`cuenta_usuario_id`, `proveedor_id`);
-- create "proveedor_identidad" table
CREATE TABLE `proveedor_identidad` (
  `id` uuid NOT NULL,
  `codigo` text NOT NULL,
  `nombre` text NOT NULL,
  `tipo` text NOT NULL,
  `emisor` text NOT NULL,
  `client_id` text NOT NULL,
  `client_secret` blob NOT NULL,
  `confia_email` bool NOT NULL DEFAULT false,
  `crea_clientes` bool NOT NULL DEFAULT false,
  `dominios` json NOT NULL,
  `nivel_acceso` integer NOT NULL,
  `permisos` json NOT NULL,
  `red_privada` bool NOT NULL DEFAULT false,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `fecha_modificacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `organizacion_id` integer NOT NULL DEFAULT 1,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_proveedor_identidad_organizacion` FOREIGN KEY (`organizacion_id`) REFERENCES `organizacion` (`id`) ON UPDATE NO ACTION ON DELETE RESTRICT,
  CONSTRAINT `ck_proveedor_identidad_tipo_enum` CHECK (tipo IN ('google', 'azure_ad', 'oidc'))
);
-- create index "uk_proveedor_identidad_codigo" to table: "proveedor_identidad"
CREATE UNIQUE INDEX `uk_proveedor_identidad_codigo` ON `proveedor_identidad` (`organizacion_id`, `codigo`);
