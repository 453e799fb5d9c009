-- modify "cuenta_usuario" table
ALTER TABLE "cuenta_usuario" ADD COLUMN "codigos_fallidos" integer NOT NULL DEFAULT 0, ADD COLUMN "email_disputado" boolean NOT NULL DEFAULT false, ADD COLUMN "datos_declarados" jsonb NULL, ADD COLUMN "fecha_aviso_caducidad" timestamptz NULL;

-- Addresses that were claimed twice before there was a column for it.
UPDATE cuenta_usuario SET email_disputado = true WHERE NOT email_verificado AND EXISTS (
  SELECT 1 FROM log_autenticacion
  WHERE email_intento = cuenta_usuario.email AND tipo_evento = 'REGISTRO_CLIENTE' AND resultado = 'FALLIDO'
);
