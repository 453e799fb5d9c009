ALTER TABLE `sesion_usuario` ADD COLUMN `fecha_autenticacion` datetime NULL;
ALTER TABLE `sesion_usuario` ADD COLUMN `autenticacion_incierta` bool NOT NULL DEFAULT false;
ALTER TABLE `sesion_usuario` ADD COLUMN `techo` json NULL;
ALTER TABLE `sesion_usuario` ADD COLUMN `sesion_padre_id` uuid NULL;
ALTER TABLE `sesion_usuario` ADD COLUMN `scope` text NULL;
ALTER TABLE `sesion_usuario` ADD COLUMN `fecha_limite` datetime NULL;
ALTER TABLE `sesion_usuario` ADD COLUMN `aplicacion_id` uuid NULL CONSTRAINT `fk_sesion_usuario_aplicacion` REFERENCES `aplicacion` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE;
CREATE INDEX `idx_sesion_usuario_aplicacion` ON `sesion_usuario` (`aplicacion_id`) WHERE aplicacion_id IS NOT NULL;

-- Every way of ending an app's session early reaches that app.
CREATE TRIGGER trg_aviso_revocada AFTER UPDATE OF estado ON sesion_usuario
WHEN OLD.aplicacion_id IS NOT NULL AND OLD.estado = 'ACTIVA' AND NEW.estado = 'REVOCADA'
BEGIN
  INSERT OR IGNORE INTO aviso_cierre (sesion_usuario_id, aplicacion_id, cuenta_usuario_id)
    SELECT OLD.id, id, OLD.cuenta_usuario_id FROM aplicacion WHERE id = OLD.aplicacion_id AND backchannel_logout_uri <> '';
END;

CREATE TRIGGER trg_aviso_eliminada AFTER DELETE ON sesion_usuario
WHEN OLD.aplicacion_id IS NOT NULL AND OLD.estado = 'ACTIVA'
BEGIN
  INSERT OR IGNORE INTO aviso_cierre (sesion_usuario_id, aplicacion_id, cuenta_usuario_id)
    SELECT OLD.id, id, OLD.cuenta_usuario_id FROM aplicacion WHERE id = OLD.aplicacion_id AND backchannel_logout_uri <> '';
END;

-- A live session that came by SSO does not say through which provider, so it takes the lowest that its account has.
UPDATE sesion_usuario SET autenticacion_incierta = true, techo = coalesce((
    SELECT json_object('nivel', p.nivel_acceso, 'permisos', json(CAST(p.permisos AS text)))
    FROM identidad_externa i JOIN proveedor_identidad p ON p.id = i.proveedor_id
    WHERE i.cuenta_usuario_id = sesion_usuario.cuenta_usuario_id ORDER BY p.nivel_acceso LIMIT 1
  ), '{"nivel": 0}')
  WHERE estado = 'ACTIVA' AND amr LIKE 'sso%';
