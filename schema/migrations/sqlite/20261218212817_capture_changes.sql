-- Queue the accounts that change in a tenant that syncs, whichever program changes them.
CREATE TRIGGER trg_sync_cuenta_creada AFTER INSERT ON cuenta_usuario
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, NEW.id FROM estado_sincronizacion WHERE organizacion_id = NEW.organizacion_id;
END;

-- A login or a lock changes none of these.
CREATE TRIGGER trg_sync_cuenta_cambiada
AFTER UPDATE OF email, nombre_usuario, email_verificado, es_eliminado, estado, cliente_id, empleado_id, organizacion_id ON cuenta_usuario
WHEN (OLD.email, OLD.nombre_usuario, OLD.email_verificado, OLD.es_eliminado, OLD.estado = 'INACTIVA', OLD.cliente_id, OLD.empleado_id, OLD.organizacion_id)
  IS NOT (NEW.email, NEW.nombre_usuario, NEW.email_verificado, NEW.es_eliminado, NEW.estado = 'INACTIVA', NEW.cliente_id, NEW.empleado_id, NEW.organizacion_id)
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, OLD.id FROM estado_sincronizacion WHERE organizacion_id IN (OLD.organizacion_id, NEW.organizacion_id);
END;

CREATE TRIGGER trg_sync_cuenta_eliminada AFTER DELETE ON cuenta_usuario
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, OLD.id FROM estado_sincronizacion WHERE organizacion_id = OLD.organizacion_id;
END;

CREATE TRIGGER trg_sync_cliente_cambiado AFTER UPDATE OF nombre, apellido, telefono, dni ON cliente
WHEN (OLD.nombre, OLD.apellido, OLD.telefono, OLD.dni) IS NOT (NEW.nombre, NEW.apellido, NEW.telefono, NEW.dni)
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, cuenta_usuario.id FROM cuenta_usuario JOIN estado_sincronizacion USING (organizacion_id)
    WHERE cliente_id = NEW.id;
END;

CREATE TRIGGER trg_sync_empleado_cambiado AFTER UPDATE OF nombre, apellido, telefono, dni ON empleado
WHEN (OLD.nombre, OLD.apellido, OLD.telefono, OLD.dni) IS NOT (NEW.nombre, NEW.apellido, NEW.telefono, NEW.dni)
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, cuenta_usuario.id FROM cuenta_usuario JOIN estado_sincronizacion USING (organizacion_id)
    WHERE empleado_id = NEW.id;
END;
