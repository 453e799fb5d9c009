-- Sync compares states, and would not see a deactivation that follows or precedes an
-- activation closely. A deactivation must always count, so it is noted in the replica.
CREATE FUNCTION anotar_cuenta_desactivada() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE replica_cuenta SET registro = registro || '{"desactivada": true}' WHERE cuenta_usuario_id = NEW.id;
  RETURN NULL;
END;
$$;

CREATE TRIGGER trg_sync_cuenta_desactivada AFTER UPDATE OF estado ON cuenta_usuario
  FOR EACH ROW WHEN (OLD.estado <> 'INACTIVA' AND NEW.estado = 'INACTIVA') EXECUTE FUNCTION anotar_cuenta_desactivada();
