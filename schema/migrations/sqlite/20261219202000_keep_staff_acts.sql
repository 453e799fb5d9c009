-- An erasure may drop just the two keys that can describe a person, so that who acted, and how, stays.
DROP TRIGGER trg_log_sin_update;
CREATE TRIGGER trg_log_sin_update BEFORE UPDATE ON log_autenticacion
WHEN (
  (NEW.rowid, NEW.id, NEW.tipo_evento, NEW.resultado, NEW.motivo_fallo, NEW.fecha_evento, NEW.organizacion_id, NEW.codigo_error)
    IS (OLD.rowid, OLD.id, OLD.tipo_evento, OLD.resultado, OLD.motivo_fallo, OLD.fecha_evento, OLD.organizacion_id, OLD.codigo_error)
  AND (
    (
      OLD.cuenta_usuario_id IS NOT NULL AND NEW.cuenta_usuario_id IS NULL
      AND (NEW.email_intento, NEW.ip_address, NEW.user_agent, NEW.ubicacion, NEW.metadata)
        IS (OLD.email_intento, OLD.ip_address, OLD.user_agent, OLD.ubicacion, OLD.metadata)
      AND NOT EXISTS (SELECT 1 FROM cuenta_usuario WHERE id = OLD.cuenta_usuario_id)
    ) OR (
      EXISTS (SELECT 1 FROM excepcion_log WHERE motivo = 'BORRADO')
      AND NEW.email_intento IN ('', OLD.email_intento)
      AND NEW.ip_address IN ('', OLD.ip_address)
      AND (NEW.user_agent IS NULL OR NEW.user_agent = OLD.user_agent)
      AND (NEW.ubicacion IS NULL OR NEW.ubicacion = OLD.ubicacion)
      AND (NEW.metadata IS NULL OR NEW.metadata = OLD.metadata
        OR NEW.metadata = json_remove(CAST(OLD.metadata AS text), '$.motivo', '$.dispositivo'))
      AND (NEW.cuenta_usuario_id IS NULL OR NEW.cuenta_usuario_id = OLD.cuenta_usuario_id)
    )
  )
) IS NOT TRUE
BEGIN
  SELECT RAISE(ABORT, 'log_autenticacion is insert-only: UPDATE refused');
END;
