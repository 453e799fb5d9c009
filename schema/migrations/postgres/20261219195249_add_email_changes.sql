-- add value to enum type: "tipo_token_recuperacion"
ALTER TYPE "tipo_token_recuperacion" ADD VALUE 'CAMBIO_EMAIL';
-- add value to enum type: "tipo_token_recuperacion"
ALTER TYPE "tipo_token_recuperacion" ADD VALUE 'REVERSION_EMAIL';
-- modify "token_recuperacion" table
ALTER TABLE "token_recuperacion" ADD COLUMN "email" character varying(100) NULL, ADD COLUMN "deshace_desde" timestamptz NULL;
-- create index "idx_token_recuperacion_email" to table: "token_recuperacion"
CREATE INDEX "idx_token_recuperacion_email" ON "token_recuperacion" ("email") WHERE (email IS NOT NULL);
