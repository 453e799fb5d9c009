-- Sync compares states, and would not see a deactivation that follows or precedes an
-- activation closely. A deactivation must always count, so it is noted in the replica.
CREATE TRIGGER trg_sync_cuenta_desactivada AFTER UPDATE OF estado ON cuenta_usuario
WHEN OLD.estado <> 'INACTIVA' AND NEW.estado = 'INACTIVA'
BEGIN
  UPDATE replica_cuenta SET registro = json_set(CAST(registro AS TEXT), '$.desactivada', json('true')) WHERE cuenta_usuario_id = NEW.id;
END;
