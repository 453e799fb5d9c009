-- create "factor_totp" table
CREATE TABLE `factor_totp` (
  `id` uuid NOT NULL,
  `secreto` blob NOT NULL,
  `ultimo_paso` integer NOT NULL DEFAULT 0,
  `codigos_recuperacion` json NOT NULL,
  `fecha_creacion` datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')),
  `cuenta_usuario_id` uuid NOT NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_factor_totp_cuenta` FOREIGN KEY (`cuenta_usuario_id`) REFERENCES `cuenta_usuario` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE
);
-- create index "uk_factor_totp_cuenta" to table: "factor_totp"
CREATE UNIQUE INDEX `uk_factor_totp_cuenta` ON `factor_totp` (`cuenta_usuario_id`);
