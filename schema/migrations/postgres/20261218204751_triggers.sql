-- The log takes any date: rows whose month has no partition go here.
CREATE TABLE log_autenticacion_default PARTITION OF log_autenticacion DEFAULT;

-- The log is insert-only, with three exceptions: the foreign key's SET NULL,
-- blanking a person's columns (BORRADO) and removing old rows (RETENCION).
CREATE FUNCTION proteger_log_autenticacion() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  personales CONSTANT text[] := ARRAY['email_intento', 'ip_address', 'user_agent', 'ubicacion', 'metadata', 'cuenta_usuario_id'];
BEGIN
  IF TG_OP = 'DELETE' THEN
    IF EXISTS (SELECT FROM excepcion_log WHERE motivo = 'RETENCION') THEN
      RETURN OLD;
    END IF;
  ELSIF TG_OP = 'UPDATE' THEN
    IF OLD.cuenta_usuario_id IS NOT NULL AND NEW.cuenta_usuario_id IS NULL
      AND to_jsonb(NEW) - 'cuenta_usuario_id' = to_jsonb(OLD) - 'cuenta_usuario_id'
      AND NOT EXISTS (SELECT FROM cuenta_usuario WHERE id = OLD.cuenta_usuario_id)
    THEN
      RETURN NEW;
    END IF;
    IF EXISTS (SELECT FROM excepcion_log WHERE motivo = 'BORRADO')
      AND to_jsonb(NEW) - personales = to_jsonb(OLD) - personales
      AND NEW.email_intento IN ('', OLD.email_intento)
      AND NEW.ip_address IN ('', OLD.ip_address)
      AND (NEW.user_agent IS NULL OR NEW.user_agent = OLD.user_agent)
      AND (NEW.ubicacion IS NULL OR NEW.ubicacion = OLD.ubicacion)
      AND (NEW.metadata IS NULL OR NEW.metadata = OLD.metadata)
      AND (NEW.cuenta_usuario_id IS NULL OR NEW.cuenta_usuario_id = OLD.cuenta_usuario_id)
    THEN
      RETURN NEW;
    END IF;
  END IF;
  RAISE EXCEPTION 'log_autenticacion is insert-only: % refused', TG_OP USING ERRCODE = 'insufficient_privilege';
END;
$$;

-- Partitions inherit a row trigger, but each needs its own for TRUNCATE.
CREATE TRIGGER trg_log_inmutable BEFORE UPDATE OR DELETE ON log_autenticacion
  FOR EACH ROW EXECUTE FUNCTION proteger_log_autenticacion();
CREATE TRIGGER trg_log_sin_truncate BEFORE TRUNCATE ON log_autenticacion
  FOR EACH STATEMENT EXECUTE FUNCTION proteger_log_autenticacion();
CREATE TRIGGER trg_log_sin_truncate BEFORE TRUNCATE ON log_autenticacion_default
  FOR EACH STATEMENT EXECUTE FUNCTION proteger_log_autenticacion();

-- cliente.tiene_cuenta and tipo_cliente follow the account.
CREATE FUNCTION actualizar_cliente_tiene_cuenta() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF OLD.cliente_id IS DISTINCT FROM NEW.cliente_id THEN
    UPDATE cliente SET tiene_cuenta = false, tipo_cliente = 'SIN_CUENTA' WHERE id = OLD.cliente_id;
    UPDATE cliente SET tiene_cuenta = true, tipo_cliente = 'CON_CUENTA' WHERE id = NEW.cliente_id;
  END IF;
  RETURN NULL;
END;
$$;

CREATE TRIGGER trg_actualizar_cliente_tiene_cuenta AFTER INSERT OR DELETE OR UPDATE OF cliente_id ON cuenta_usuario
  FOR EACH ROW EXECUTE FUNCTION actualizar_cliente_tiene_cuenta();

-- An employee who leaves loses access, whichever program records it.
CREATE FUNCTION desactivar_cuenta_empleado() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  -- The id is a UUID v7. When Portero does this itself, the account is inactive and logged already.
  INSERT INTO log_autenticacion (id, email_intento, cuenta_usuario_id, organizacion_id, tipo_evento, resultado, ip_address, metadata)
    SELECT (lpad(to_hex((extract(epoch FROM now()) * 1000)::bigint), 12, '0') || '7' || substr(replace(gen_random_uuid()::text, '-', ''), 14))::uuid,
      email, id, organizacion_id, 'DESACTIVACION_CUENTA', 'EXITOSO', '', '{"motivo":"Empleado desactivado"}'
    FROM cuenta_usuario WHERE empleado_id = NEW.id AND estado <> 'INACTIVA';
  UPDATE cuenta_usuario SET estado = 'INACTIVA', fecha_modificacion = now()
    WHERE empleado_id = NEW.id AND estado <> 'INACTIVA';
  UPDATE sesion_usuario SET estado = 'REVOCADA', fecha_revocacion = now(), motivo_revocacion = 'Empleado desactivado'
    WHERE estado = 'ACTIVA' AND cuenta_usuario_id IN (SELECT id FROM cuenta_usuario WHERE empleado_id = NEW.id);
  RETURN NULL;
END;
$$;

CREATE TRIGGER trg_desactivar_cuenta_empleado AFTER UPDATE OF activo ON empleado
  FOR EACH ROW WHEN (OLD.activo AND NOT NEW.activo) EXECUTE FUNCTION desactivar_cuenta_empleado();

-- Every way of ending a session early reaches the feed of ended sessions.
CREATE FUNCTION anotar_sesion_terminada() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO sesion_terminada (sesion_usuario_id, acceso_hasta, transaccion)
    VALUES (OLD.id, coalesce(greatest(OLD.acceso_hasta, NEW.acceso_hasta), OLD.fecha_expiracion), pg_current_xact_id()::text::bigint);
  RETURN NULL;
END;
$$;

CREATE TRIGGER trg_sesion_revocada AFTER UPDATE OF estado ON sesion_usuario
  FOR EACH ROW WHEN (OLD.estado = 'ACTIVA' AND NEW.estado = 'REVOCADA') EXECUTE FUNCTION anotar_sesion_terminada();
CREATE TRIGGER trg_sesion_eliminada AFTER DELETE ON sesion_usuario
  FOR EACH ROW WHEN (OLD.estado = 'ACTIVA') EXECUTE FUNCTION anotar_sesion_terminada();

-- Other programs write cliente too, and may keep an email's capitals.
CREATE INDEX idx_cliente_email_minusculas ON cliente (organizacion_id, lower(email));
