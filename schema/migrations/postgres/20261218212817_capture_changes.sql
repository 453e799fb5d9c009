-- Queue the accounts that change in a tenant that syncs, whichever program changes them.
-- Inserts are handled a statement at a time, so that a bulk import pays one join.
CREATE FUNCTION anotar_cuentas_creadas() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, creadas.id FROM creadas JOIN estado_sincronizacion USING (organizacion_id);
  RETURN NULL;
END;
$$;

CREATE TRIGGER trg_sync_cuenta_creada AFTER INSERT ON cuenta_usuario
  REFERENCING NEW TABLE AS creadas FOR EACH STATEMENT EXECUTE FUNCTION anotar_cuentas_creadas();

CREATE FUNCTION anotar_cuenta_cambiada() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, OLD.id FROM estado_sincronizacion WHERE organizacion_id IN (OLD.organizacion_id, NEW.organizacion_id);
  RETURN NULL;
END;
$$;

-- A login or a lock changes none of these.
CREATE TRIGGER trg_sync_cuenta_cambiada
  AFTER UPDATE OF email, nombre_usuario, email_verificado, es_eliminado, estado, cliente_id, empleado_id, organizacion_id ON cuenta_usuario
  FOR EACH ROW WHEN (
    (OLD.email, OLD.nombre_usuario, OLD.email_verificado, OLD.es_eliminado, OLD.estado = 'INACTIVA', OLD.cliente_id, OLD.empleado_id, OLD.organizacion_id)
    IS DISTINCT FROM
    (NEW.email, NEW.nombre_usuario, NEW.email_verificado, NEW.es_eliminado, NEW.estado = 'INACTIVA', NEW.cliente_id, NEW.empleado_id, NEW.organizacion_id)
  ) EXECUTE FUNCTION anotar_cuenta_cambiada();

CREATE TRIGGER trg_sync_cuenta_eliminada AFTER DELETE ON cuenta_usuario
  FOR EACH ROW EXECUTE FUNCTION anotar_cuenta_cambiada();

CREATE FUNCTION anotar_persona_cambiada() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
    SELECT organizacion_id, cuenta_usuario.id FROM cuenta_usuario JOIN estado_sincronizacion USING (organizacion_id)
    WHERE cliente_id = NEW.id OR empleado_id = NEW.id;
  RETURN NULL;
END;
$$;

CREATE TRIGGER trg_sync_cliente_cambiado AFTER UPDATE OF nombre, apellido, telefono, dni ON cliente
  FOR EACH ROW WHEN ((OLD.nombre, OLD.apellido, OLD.telefono, OLD.dni) IS DISTINCT FROM (NEW.nombre, NEW.apellido, NEW.telefono, NEW.dni))
  EXECUTE FUNCTION anotar_persona_cambiada();

CREATE TRIGGER trg_sync_empleado_cambiado AFTER UPDATE OF nombre, apellido, telefono, dni ON empleado
  FOR EACH ROW WHEN ((OLD.nombre, OLD.apellido, OLD.telefono, OLD.dni) IS DISTINCT FROM (NEW.nombre, NEW.apellido, NEW.telefono, NEW.dni))
  EXECUTE FUNCTION anotar_persona_cambiada();
