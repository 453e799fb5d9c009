-- add column "codigos_fallidos" to table: "cuenta_usuario"
ALTER TABLE `cuenta_usuario` ADD COLUMN `codigos_fallidos` integer NOT NULL DEFAULT 0;
-- add column "email_disputado" to table: "cuenta_usuario"
ALTER TABLE `cuenta_usuario` ADD COLUMN `email_disputado` bool NOT NULL DEFAULT false;
-- add column "datos_declarados" to table: "cuenta_usuario"
ALTER TABLE `cuenta_usuario` ADD COLUMN `datos_declarados` json NULL;
-- add column "fecha_aviso_caducidad" to table: "cuenta_usuario"
ALTER TABLE `cuenta_usuario` ADD COLUMN `fecha_aviso_caducidad` datetime NULL;

-- Addresses that were claimed twice before there was a column for it.
UPDATE cuenta_usuario SET email_disputado = true WHERE NOT email_verificado AND EXISTS (
  SELECT 1 FROM log_autenticacion
  WHERE email_intento = cuenta_usuario.email AND tipo_evento = 'REGISTRO_CLIENTE' AND resultado = 'FALLIDO'
);
