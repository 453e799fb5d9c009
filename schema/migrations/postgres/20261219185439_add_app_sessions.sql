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
