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
-- modify "sesion_usuario" table
ALTER TABLE "sesion_usuario" ADD COLUMN "fecha_autenticacion" timestamptz NULL, ADD COLUMN "autenticacion_incierta" boolean NOT NULL DEFAULT false, ADD COLUMN "techo" jsonb NULL, ADD COLUMN "sesion_padre_id" uuid NULL, ADD COLUMN "scope" text NULL, ADD COLUMN "fecha_limite" timestamptz NULL, ADD COLUMN "aplicacion_id" uuid NULL, ADD
CONSTRAINT "fk_sesion_usuario_aplicacion" FOREIGN KEY ("aplicacion_id") REFERENCES "aplicacion" ("id") ON UPDATE NO ACTION ON DELETE CASCADE;
-- create index "idx_sesion_usuario_aplicacion" to table: "sesion_usuario"
CREATE INDEX "idx_sesion_usuario_aplicacion" ON "sesion_usuario" ("aplicacion_id") WHERE (aplicacion_id IS NOT NULL);

-- Every way of ending an app's session early reaches that app.
CREATE FUNCTION anotar_aviso_cierre() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO aviso_cierre (sesion_usuario_id, aplicacion_id, cuenta_usuario_id)
    SELECT OLD.id, id, OLD.cuenta_usuario_id FROM aplicacion WHERE id = OLD.aplicacion_id AND backchannel_logout_uri <> ''
    ON CONFLICT DO NOTHING;
  RETURN NULL;
END;
$$;

CALL fijar_funciones('anotar_aviso_cierre');

CREATE TRIGGER trg_aviso_revocada AFTER UPDATE OF estado ON sesion_usuario
  FOR EACH ROW WHEN (OLD.aplicacion_id IS NOT NULL AND OLD.estado = 'ACTIVA' AND NEW.estado = 'REVOCADA') EXECUTE FUNCTION anotar_aviso_cierre();
CREATE TRIGGER trg_aviso_eliminada AFTER DELETE ON sesion_usuario
  FOR EACH ROW WHEN (OLD.aplicacion_id IS NOT NULL AND OLD.estado = 'ACTIVA') EXECUTE FUNCTION anotar_aviso_cierre();

-- A live session that came by SSO does not say through which provider, so it takes the lowest that its account has.
UPDATE sesion_usuario s SET autenticacion_incierta = true, techo = coalesce((
    SELECT jsonb_build_object('nivel', p.nivel_acceso, 'permisos', p.permisos)
    FROM identidad_externa i JOIN proveedor_identidad p ON p.id = i.proveedor_id
    WHERE i.cuenta_usuario_id = s.cuenta_usuario_id ORDER BY p.nivel_acceso LIMIT 1
  ), '{"nivel": 0}')
  WHERE estado = 'ACTIVA' AND amr LIKE 'sso%';
