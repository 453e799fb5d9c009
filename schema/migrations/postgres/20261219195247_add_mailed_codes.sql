-- modify "desafio" table
ALTER TABLE "desafio" DROP CONSTRAINT "ck_desafio_tipo_enum", ADD CONSTRAINT "ck_desafio_tipo_enum" CHECK (tipo IN ('CAMBIO_PASSWORD', 'MFA', 'ALTA_MFA', 'CODIGO_SSO', 'CODIGO_EMAIL')), ADD COLUMN "intentos" integer NOT NULL DEFAULT 0;
