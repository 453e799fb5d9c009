-- add value to enum type: "tipo_token_recuperacion"
ALTER TYPE "tipo_token_recuperacion" ADD VALUE 'CAMBIO_EMAIL';
-- add value to enum type: "tipo_token_recuperacion"
ALTER TYPE "tipo_token_recuperacion" ADD VALUE 'REVERSION_EMAIL';
-- modify "desafio" table
ALTER TABLE "desafio" DROP CONSTRAINT "ck_desafio_tipo_enum", ADD CONSTRAINT "ck_desafio_tipo_enum" CHECK (tipo IN ('CAMBIO_PASSWORD', 'MFA', 'ALTA_MFA', 'CODIGO_SSO', 'CODIGO_EMAIL')), ADD COLUMN "intentos" integer NOT NULL DEFAULT 0;
-- modify "organizacion" table
ALTER TABLE "organizacion" ADD CONSTRAINT "ck_organizacion_idioma_enum" CHECK (idioma IN ('es', 'en')), ADD COLUMN "login_por_email" boolean NOT NULL DEFAULT false, ADD COLUMN "geolocalizacion" boolean NOT NULL DEFAULT true, ADD COLUMN "logo_huella" character varying(64) NULL, ADD COLUMN "color" character varying(7) NULL, ADD COLUMN "zona_horaria" character varying(64) NULL, ADD COLUMN "idioma" character varying NULL, ADD COLUMN "url_inicio" character varying(500) NULL, ADD COLUMN "contacto_soporte" character varying(200) NULL, ADD COLUMN "url_terminos" character varying(500) NULL, ADD COLUMN "url_privacidad" character varying(500) NULL;
-- modify "token_recuperacion" table
ALTER TABLE "token_recuperacion" ADD COLUMN "email" character varying(100) NULL, ADD COLUMN "deshace_desde" timestamptz NULL;
-- create index "idx_token_recuperacion_email" to table: "token_recuperacion"
CREATE INDEX "idx_token_recuperacion_email" ON "token_recuperacion" ("email") WHERE (email IS NOT NULL);
-- create "reto_gastado" table
CREATE TABLE "reto_gastado" (
  "reto_hash" character varying(64) NOT NULL,
  "fecha_expiracion" timestamptz NOT NULL,
  PRIMARY KEY ("reto_hash")
);
-- create index "idx_reto_gastado_expiracion" to table: "reto_gastado"
CREATE INDEX "idx_reto_gastado_expiracion" ON "reto_gastado" ("fecha_expiracion");
-- create "logo" table
CREATE TABLE "logo" (
  "id" uuid NOT NULL,
  "tipo" character varying(50) NOT NULL,
  "contenido" bytea NOT NULL,
  "organizacion_id" bigint NOT NULL DEFAULT 1,
  PRIMARY KEY ("id"),
  CONSTRAINT "uk_logo_organizacion" UNIQUE ("organizacion_id"),
  CONSTRAINT "fk_logo_organizacion" FOREIGN KEY ("organizacion_id") REFERENCES "organizacion" ("id") ON UPDATE NO ACTION ON DELETE CASCADE
);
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
