-- modify "organizacion" table
ALTER TABLE "organizacion" ADD CONSTRAINT "ck_organizacion_idioma_enum" CHECK (idioma IN ('es', 'en')), ADD COLUMN "login_por_email" boolean NOT NULL DEFAULT false, ADD COLUMN "geolocalizacion" boolean NOT NULL DEFAULT true, ADD COLUMN "logo_huella" character varying(64) NULL, ADD COLUMN "color" character varying(7) NULL, ADD COLUMN "zona_horaria" character varying(64) NULL, ADD COLUMN "idioma" character varying NULL, ADD COLUMN "url_inicio" character varying(500) NULL, ADD COLUMN "contacto_soporte" character varying(200) NULL, ADD COLUMN "url_terminos" character varying(500) NULL, ADD COLUMN "url_privacidad" character varying(500) NULL;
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
