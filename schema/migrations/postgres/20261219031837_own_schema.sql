-- A trigger runs with the search path and the rights of whichever program fired it. This gives a
-- function its own schema and its owner's rights, and keeps others from putting it on their tables.
-- SET search_path FROM CURRENT would not do: it keeps "$user" as it is written.
CREATE PROCEDURE fijar_funciones(VARIADIC funciones regproc[]) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  funcion record;
BEGIN
  FOR funcion IN SELECT oid::regprocedure AS firma, pronamespace::regnamespace AS esquema FROM pg_proc WHERE oid = ANY (funciones::oid[]) LOOP
    EXECUTE format('ALTER FUNCTION %s SECURITY DEFINER SET search_path = %s, pg_temp', funcion.firma, funcion.esquema);
    EXECUTE format('REVOKE ALL ON FUNCTION %s FROM PUBLIC', funcion.firma);
  END LOOP;
END;
$$;

CALL fijar_funciones(
  'proteger_log_autenticacion', 'actualizar_cliente_tiene_cuenta', 'desactivar_cuenta_empleado', 'anotar_sesion_terminada',
  'anotar_cuentas_creadas', 'anotar_cuenta_cambiada', 'anotar_persona_cambiada', 'anotar_cuenta_desactivada', 'descontar_direcciones'
);

-- The search index was left out where pg_trgm lives in a schema that is not on the search path.
DO $$
DECLARE
  esquema regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'pg_trgm');
BEGIN
  IF esquema IS NOT NULL THEN
    EXECUTE format('CREATE INDEX IF NOT EXISTS idx_informe_busqueda ON cuenta_usuario
      USING gin (busqueda %s.gin_trgm_ops) WITH (gin_pending_list_limit = 256)', esquema);
  END IF;
EXCEPTION WHEN insufficient_privilege THEN
  RAISE WARNING 'searching accounts will use no index: %', SQLERRM;
END;
$$;
