-- add value to enum type: "tipo_evento_auth"
ALTER TYPE "tipo_evento_auth" ADD VALUE 'AUTORIZACION_APP';
-- add value to enum type: "tipo_evento_auth"
ALTER TYPE "tipo_evento_auth" ADD VALUE 'RETIRO_APP';
-- add value to enum type: "tipo_evento_auth"
ALTER TYPE "tipo_evento_auth" ADD VALUE 'ALTA_PASSKEY';
-- add value to enum type: "tipo_evento_auth"
ALTER TYPE "tipo_evento_auth" ADD VALUE 'BAJA_PASSKEY';
-- add value to enum type: "tipo_evento_auth"
ALTER TYPE "tipo_evento_auth" ADD VALUE 'SOLICITUD_CODIGO';
-- add value to enum type: "tipo_evento_auth"
ALTER TYPE "tipo_evento_auth" ADD VALUE 'SOLICITUD_CAMBIO_EMAIL';
-- add value to enum type: "tipo_evento_auth"
ALTER TYPE "tipo_evento_auth" ADD VALUE 'CAMBIO_EMAIL';
-- add value to enum type: "tipo_evento_auth"
ALTER TYPE "tipo_evento_auth" ADD VALUE 'REVERSION_EMAIL';
-- create "aviso_cierre" table
CREATE TABLE "aviso_cierre" (
  "sesion_usuario_id" uuid NOT NULL,
  "aplicacion_id" uuid NOT NULL,
  "cuenta_usuario_id" uuid NOT NULL,
  PRIMARY KEY ("sesion_usuario_id")
);
-- create "aplicacion" table
CREATE TABLE "aplicacion" (
  "id" uuid NOT NULL,
  "codigo" character varying(50) NOT NULL,
  "nombre" character varying(100) NOT NULL,
  "tipo_usuario" character varying NULL,
  "es_publica" boolean NOT NULL DEFAULT false,
  "de_terceros" boolean NOT NULL DEFAULT false,
  "sin_pkce" boolean NOT NULL DEFAULT false,
  "redirect_uris" jsonb NOT NULL,
  "post_logout_uris" jsonb NOT NULL,
  "backchannel_logout_uri" character varying(500) NULL,
  "grants" jsonb NOT NULL,
  "scopes" jsonb NOT NULL,
  "audiencia" character varying(200) NULL,
  "sesion_servicio" uuid NOT NULL,
  "secreto_hash" character varying(64) NULL,
  "secreto_anterior_hash" character varying(64) NULL,
  "secreto_anterior_hasta" timestamptz NULL,
  "fecha_creacion" timestamptz NOT NULL DEFAULT now(),
  "fecha_modificacion" timestamptz NOT NULL DEFAULT now(),
  "organizacion_id" bigint NULL,
  "rol_id" bigint NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "uk_aplicacion_codigo" UNIQUE ("codigo"),
  CONSTRAINT "fk_aplicacion_organizacion" FOREIGN KEY ("organizacion_id") REFERENCES "organizacion" ("id") ON UPDATE NO ACTION ON DELETE RESTRICT,
  CONSTRAINT "fk_aplicacion_rol" FOREIGN KEY ("rol_id") REFERENCES "rol" ("id") ON UPDATE NO ACTION ON DELETE RESTRICT,
  CONSTRAINT "ck_aplicacion_tipo_usuario_enum" CHECK (tipo_usuario IN ('CLIENTE', 'EMPLEADO'))
);
-- create "autorizacion" table
CREATE TABLE "autorizacion" (
  "token_hash" character varying(64) NOT NULL,
  "tipo" character varying NOT NULL,
  "estado" character varying NOT NULL DEFAULT 'PENDIENTE',
  "datos" jsonb NOT NULL,
  "codigo_usuario_hash" character varying(64) NULL,
  "sesion_id" uuid NULL,
  "fecha_ultimo_sondeo" timestamptz NULL,
  "fecha_creacion" timestamptz NOT NULL DEFAULT now(),
  "fecha_expiracion" timestamptz NOT NULL,
  "cuenta_usuario_id" uuid NULL,
  "aplicacion_id" uuid NOT NULL,
  PRIMARY KEY ("token_hash"),
  CONSTRAINT "uk_autorizacion_codigo_usuario" UNIQUE ("codigo_usuario_hash"),
  CONSTRAINT "fk_autorizacion_aplicacion" FOREIGN KEY ("aplicacion_id") REFERENCES "aplicacion" ("id") ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT "fk_autorizacion_cuenta" FOREIGN KEY ("cuenta_usuario_id") REFERENCES "cuenta_usuario" ("id") ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT "ck_autorizacion_estado_enum" CHECK (estado IN ('PENDIENTE', 'APROBADA', 'DENEGADA', 'USADA')),
  CONSTRAINT "ck_autorizacion_tipo_enum" CHECK (tipo IN ('SOLICITUD', 'CODIGO', 'DISPOSITIVO'))
);
-- create index "idx_autorizacion_cuenta" to table: "autorizacion"
CREATE INDEX "idx_autorizacion_cuenta" ON "autorizacion" ("cuenta_usuario_id");
-- create index "idx_autorizacion_expiracion" to table: "autorizacion"
CREATE INDEX "idx_autorizacion_expiracion" ON "autorizacion" ("fecha_expiracion");
-- create "consentimiento" table
CREATE TABLE "consentimiento" (
  "id" uuid NOT NULL,
  "scopes" jsonb NOT NULL,
  "fecha_creacion" timestamptz NOT NULL DEFAULT now(),
  "cuenta_usuario_id" uuid NOT NULL,
  "aplicacion_id" uuid NOT NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "uk_consentimiento" UNIQUE ("cuenta_usuario_id", "aplicacion_id"),
  CONSTRAINT "fk_consentimiento_aplicacion" FOREIGN KEY ("aplicacion_id") REFERENCES "aplicacion" ("id") ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT "fk_consentimiento_cuenta" FOREIGN KEY ("cuenta_usuario_id") REFERENCES "cuenta_usuario" ("id") ON UPDATE NO ACTION ON DELETE CASCADE
);
-- create index "idx_consentimiento_aplicacion" to table: "consentimiento"
CREATE INDEX "idx_consentimiento_aplicacion" ON "consentimiento" ("aplicacion_id");
