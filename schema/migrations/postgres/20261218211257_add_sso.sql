-- create "proveedor_identidad" table
CREATE TABLE "proveedor_identidad" (
  "id" uuid NOT NULL,
  "codigo" character varying(50) NOT NULL,
  "nombre" character varying(100) NOT NULL,
  "tipo" character varying NOT NULL,
  "emisor" character varying(255) NOT NULL,
  "client_id" character varying(255) NOT NULL,
  "client_secret" bytea NOT NULL,
  "confia_email" boolean NOT NULL DEFAULT false,
  "crea_clientes" boolean NOT NULL DEFAULT false,
  "dominios" jsonb NOT NULL,
  "nivel_acceso" bigint NOT NULL,
  "permisos" jsonb NOT NULL,
  "red_privada" boolean NOT NULL DEFAULT false,
  "fecha_creacion" timestamptz NOT NULL DEFAULT now(),
  "fecha_modificacion" timestamptz NOT NULL DEFAULT now(),
  "organizacion_id" bigint NOT NULL DEFAULT 1,
  PRIMARY KEY ("id"),
  CONSTRAINT "uk_proveedor_identidad_codigo" UNIQUE ("organizacion_id", "codigo"),
  CONSTRAINT "fk_proveedor_identidad_organizacion" FOREIGN KEY ("organizacion_id") REFERENCES "organizacion" ("id") ON UPDATE NO ACTION ON DELETE RESTRICT,
  CONSTRAINT "ck_proveedor_identidad_tipo_enum" CHECK (tipo IN ('google', 'azure_ad', 'oidc'))
);
-- create "identidad_externa" table
CREATE TABLE "identidad_externa" (
  "id" uuid NOT NULL,
  "emisor" character varying(255) NOT NULL,
  "sujeto" character varying(255) NOT NULL,
  "email" character varying(100) NULL,
  "fecha_creacion" timestamptz NOT NULL DEFAULT now(),
  "fecha_ultimo_uso" timestamptz NULL,
  "cuenta_usuario_id" uuid NOT NULL,
  "proveedor_id" uuid NOT NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "uk_identidad_externa_cuenta" UNIQUE ("cuenta_usuario_id", "proveedor_id"),
  CONSTRAINT "uk_identidad_externa_sujeto" UNIQUE ("proveedor_id", "emisor", "sujeto"),
  CONSTRAINT "fk_identidad_externa_cuenta" FOREIGN KEY ("cuenta_usuario_id") REFERENCES "cuenta_usuario" ("id") ON UPDATE NO ACTION ON DELETE CASCADE,
  CONSTRAINT "fk_identidad_externa_proveedor" FOREIGN KEY ("proveedor_id") REFERENCES "proveedor_identidad" ("id") ON UPDATE NO ACTION ON DELETE CASCADE
);
