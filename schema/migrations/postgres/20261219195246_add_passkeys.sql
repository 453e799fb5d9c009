-- create "reto_gastado" table
CREATE TABLE "reto_gastado" (
  "reto_hash" character varying(64) NOT NULL,
  "fecha_expiracion" timestamptz NOT NULL,
  PRIMARY KEY ("reto_hash")
);
-- create index "idx_reto_gastado_expiracion" to table: "reto_gastado"
CREATE INDEX "idx_reto_gastado_expiracion" ON "reto_gastado" ("fecha_expiracion");
-- modify "cuenta_usuario" table
ALTER TABLE "cuenta_usuario" ADD COLUMN "fecha_oferta_passkey" timestamptz NULL, ADD COLUMN "revision_pendiente" timestamptz NULL;
-- create "passkey" table
CREATE TABLE "passkey" (
  "id" uuid NOT NULL,
  "nombre" character varying(100) NOT NULL,
  "dominio" character varying(255) NOT NULL,
  "credencial_id" bytea NOT NULL,
  "clave_publica" bytea NOT NULL,
  "transportes" jsonb NOT NULL,
  "contador" bigint NOT NULL DEFAULT 0,
  "sincronizable" boolean NOT NULL,
  "sincronizada" boolean NOT NULL,
  "fecha_creacion" timestamptz NOT NULL DEFAULT now(),
  "fecha_ultimo_uso" timestamptz NULL,
  "cuenta_usuario_id" uuid NOT NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "uk_passkey_credencial" UNIQUE ("credencial_id"),
  CONSTRAINT "fk_passkey_cuenta" FOREIGN KEY ("cuenta_usuario_id") REFERENCES "cuenta_usuario" ("id") ON UPDATE NO ACTION ON DELETE CASCADE
);
-- create index "idx_passkey_cuenta" to table: "passkey"
CREATE INDEX "idx_passkey_cuenta" ON "passkey" ("cuenta_usuario_id");
