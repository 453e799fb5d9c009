-- create "factor_totp" table
CREATE TABLE "factor_totp" (
  "id" uuid NOT NULL,
  "secreto" bytea NOT NULL,
  "ultimo_paso" bigint NOT NULL DEFAULT 0,
  "codigos_recuperacion" jsonb NOT NULL,
  "fecha_creacion" timestamptz NOT NULL DEFAULT now(),
  "cuenta_usuario_id" uuid NOT NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "uk_factor_totp_cuenta" UNIQUE ("cuenta_usuario_id"),
  CONSTRAINT "fk_factor_totp_cuenta" FOREIGN KEY ("cuenta_usuario_id") REFERENCES "cuenta_usuario" ("id") ON UPDATE NO ACTION ON DELETE CASCADE
);
