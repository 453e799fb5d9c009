-- The log is insert-only, with three exceptions: the foreign key's SET NULL,
-- blanking a person's columns (BORRADO) and removing old rows (RETENCION).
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
      AND (NEW.metadata IS NULL OR NEW.metadata = OLD.metadata)
      AND (NEW.cuenta_usuario_id IS NULL OR NEW.cuenta_usuario_id = OLD.cuenta_usuario_id)
    )
  )
) IS NOT TRUE
BEGIN
  SELECT RAISE(ABORT, 'log_autenticacion is insert-only: UPDATE refused');
END;

CREATE TRIGGER trg_log_sin_delete BEFORE DELETE ON log_autenticacion
WHEN NOT EXISTS (SELECT 1 FROM excepcion_log WHERE motivo = 'RETENCION')
BEGIN
  SELECT RAISE(ABORT, 'log_autenticacion is insert-only: DELETE refused');
END;

-- INSERT OR REPLACE deletes the old row without firing the trigger above.
CREATE TRIGGER trg_log_sin_replace BEFORE INSERT ON log_autenticacion
WHEN EXISTS (SELECT 1 FROM log_autenticacion WHERE id = NEW.id)
  OR EXISTS (SELECT 1 FROM log_autenticacion WHERE rowid = NEW.rowid AND rowid > 0)
BEGIN
  SELECT RAISE(ABORT, 'log_autenticacion is insert-only: REPLACE refused');
END;

-- cliente.tiene_cuenta and tipo_cliente follow the account.
CREATE TRIGGER trg_cliente_cuenta_creada AFTER INSERT ON cuenta_usuario
BEGIN
  UPDATE cliente SET tiene_cuenta = true, tipo_cliente = 'CON_CUENTA' WHERE id = NEW.cliente_id;
END;

CREATE TRIGGER trg_cliente_cuenta_eliminada AFTER DELETE ON cuenta_usuario
BEGIN
  UPDATE cliente SET tiene_cuenta = false, tipo_cliente = 'SIN_CUENTA' WHERE id = OLD.cliente_id;
END;

CREATE TRIGGER trg_cliente_cuenta_movida AFTER UPDATE OF cliente_id ON cuenta_usuario
BEGIN
  UPDATE cliente SET tiene_cuenta = false, tipo_cliente = 'SIN_CUENTA' WHERE id = OLD.cliente_id;
  UPDATE cliente SET tiene_cuenta = true, tipo_cliente = 'CON_CUENTA' WHERE id = NEW.cliente_id;
END;

-- An employee who leaves loses access, whichever program records it.
CREATE TRIGGER trg_desactivar_cuenta_empleado AFTER UPDATE OF activo ON empleado
WHEN OLD.activo AND NOT NEW.activo
BEGIN
  -- The id is a UUID v7. When Portero does this itself, the account is inactive and logged already.
  INSERT INTO log_autenticacion (id, email_intento, cuenta_usuario_id, organizacion_id, tipo_evento, resultado, ip_address, metadata)
    SELECT printf('%08x-%04x-7%03x-%04x-%012x', CAST(unixepoch('subsec') * 1000 AS INTEGER) >> 16, CAST(unixepoch('subsec') * 1000 AS INTEGER) & 0xffff,
        random() & 0xfff, 0x8000 | (random() & 0x3fff), random() & 0xffffffffffff),
      email, id, organizacion_id, 'DESACTIVACION_CUENTA', 'EXITOSO', '', '{"motivo":"Empleado desactivado"}'
    FROM cuenta_usuario WHERE empleado_id = NEW.id AND estado <> 'INACTIVA';
  UPDATE cuenta_usuario SET estado = 'INACTIVA', fecha_modificacion = strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')
    WHERE empleado_id = NEW.id AND estado <> 'INACTIVA';
  UPDATE sesion_usuario
    SET estado = 'REVOCADA', fecha_revocacion = strftime('%Y-%m-%d %H:%M:%f+00:00', 'now'), motivo_revocacion = 'Empleado desactivado'
    WHERE estado = 'ACTIVA' AND cuenta_usuario_id IN (SELECT id FROM cuenta_usuario WHERE empleado_id = NEW.id);
END;

-- Every way of ending a session early reaches the feed of ended sessions.
CREATE TRIGGER trg_sesion_revocada AFTER UPDATE OF estado ON sesion_usuario
WHEN OLD.estado = 'ACTIVA' AND NEW.estado = 'REVOCADA'
BEGIN
  INSERT INTO sesion_terminada (sesion_usuario_id, acceso_hasta)
    VALUES (OLD.id, coalesce(max(OLD.acceso_hasta, NEW.acceso_hasta), OLD.acceso_hasta, NEW.acceso_hasta, OLD.fecha_expiracion));
END;

CREATE TRIGGER trg_sesion_eliminada AFTER DELETE ON sesion_usuario
WHEN OLD.estado = 'ACTIVA'
BEGIN
  INSERT INTO sesion_terminada (sesion_usuario_id, acceso_hasta) VALUES (OLD.id, coalesce(OLD.acceso_hasta, OLD.fecha_expiracion));
END;

-- Other programs write cliente too, and may keep an email's capitals.
CREATE INDEX idx_cliente_email_minusculas ON cliente (organizacion_id, lower(email));
