-- An erasure may drop just the two keys that can describe a person, so that who acted, and how, stays.
CREATE OR REPLACE FUNCTION proteger_log_autenticacion() RETURNS trigger LANGUAGE plpgsql AS $$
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
      AND (NEW.metadata IS NULL OR NEW.metadata = OLD.metadata
        OR NEW.metadata = CASE jsonb_typeof(OLD.metadata) WHEN 'object' THEN OLD.metadata - 'motivo' - 'dispositivo' END)
      AND (NEW.cuenta_usuario_id IS NULL OR NEW.cuenta_usuario_id = OLD.cuenta_usuario_id)
    THEN
      RETURN NEW;
    END IF;
  END IF;
  RAISE EXCEPTION 'log_autenticacion is insert-only: % refused', TG_OP USING ERRCODE = 'insufficient_privilege';
END;
$$;

CALL fijar_funciones('proteger_log_autenticacion');
