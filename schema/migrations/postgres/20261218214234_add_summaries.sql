-- Summaries of the audit log. All of it can be worked out again from the log.
-- An hour or a day is counted from 1970 in UTC, and organizacion_id 0 is every tenant together.

-- The one row says what is summarised: the log from primero to hasta, and a rolling window from ventana to hasta.
CREATE TABLE resumen_estado (
  id integer PRIMARY KEY CONSTRAINT ck_resumen_estado_unico CHECK (id = 1),
  primero timestamptz,
  ventana timestamptz,
  hasta timestamptz
);
INSERT INTO resumen_estado (id) VALUES (1);

CREATE TABLE resumen_evento (
  organizacion_id bigint NOT NULL,
  hora integer NOT NULL,
  tipo_evento text NOT NULL,
  resultado text NOT NULL,
  codigo_error text NOT NULL,
  total bigint NOT NULL,
  PRIMARY KEY (organizacion_id, hora, tipo_evento, resultado, codigo_error)
);

-- A day keeps its busiest addresses and accounts. Period 0, the rolling window, keeps all of them.
CREATE TABLE resumen_direccion (
  sujeto text NOT NULL,
  periodo integer NOT NULL,
  organizacion_id bigint NOT NULL,
  total bigint NOT NULL,
  fallidos bigint NOT NULL,
  PRIMARY KEY (sujeto, periodo, organizacion_id)
);
CREATE INDEX idx_resumen_direccion_total ON resumen_direccion (periodo, organizacion_id, total);

CREATE TABLE resumen_cuenta (
  sujeto uuid NOT NULL CONSTRAINT fk_resumen_cuenta REFERENCES cuenta_usuario (id) ON DELETE CASCADE,
  periodo integer NOT NULL,
  organizacion_id bigint NOT NULL,
  total bigint NOT NULL,
  fallidos bigint NOT NULL,
  PRIMARY KEY (sujeto, periodo, organizacion_id)
);
CREATE INDEX idx_resumen_cuenta_total ON resumen_cuenta (periodo, organizacion_id, total);

-- The most events that anyone left out of a day's list can have. With no row, nobody was left out.
CREATE TABLE resumen_corte (
  tabla text NOT NULL,
  organizacion_id bigint NOT NULL,
  periodo integer NOT NULL,
  total bigint NOT NULL,
  PRIMARY KEY (tabla, organizacion_id, periodo)
);

-- An address that is blanked in the log leaves the summaries too. Inserts do not fire this.
CREATE FUNCTION descontar_direcciones() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  estado resumen_estado;
  perdida record;
BEGIN
  IF (SELECT count(*) FROM antes WHERE ip_address <> '') = (SELECT count(*) FROM despues WHERE ip_address <> '') THEN
    RETURN NULL;
  END IF;
  SELECT * INTO estado FROM resumen_estado FOR UPDATE;
  FOR perdida IN
    SELECT ip_address, periodo, ambito, sum(signo) AS total, sum(signo * (resultado = 'FALLIDO')::int) AS fallidos
    FROM (SELECT *, 1 AS signo FROM antes UNION ALL SELECT *, -1 FROM despues) AS fila,
      unnest(ARRAY[0, organizacion_id]) AS ambito,
      unnest(ARRAY[floor(extract(epoch FROM fecha_evento) / 86400)::int, CASE WHEN fecha_evento >= estado.ventana THEN 0 END]) AS periodo
    WHERE ip_address <> '' AND fecha_evento < estado.hasta AND periodo IS NOT NULL
    GROUP BY 1, 2, 3
  LOOP
    UPDATE resumen_direccion SET total = total - perdida.total, fallidos = fallidos - perdida.fallidos
      WHERE sujeto = perdida.ip_address AND periodo = perdida.periodo AND organizacion_id = perdida.ambito;
    DELETE FROM resumen_direccion
      WHERE sujeto = perdida.ip_address AND periodo = perdida.periodo AND organizacion_id = perdida.ambito AND total <= 0;
  END LOOP;
  RETURN NULL;
END;
$$;

CREATE TRIGGER trg_log_descontar_direcciones AFTER UPDATE ON log_autenticacion
  REFERENCING OLD TABLE AS antes NEW TABLE AS despues FOR EACH STATEMENT EXECUTE FUNCTION descontar_direcciones();

-- Each order of the list of accounts, across tenants and within one.
CREATE INDEX idx_informe_creacion ON cuenta_usuario (fecha_creacion, id);
CREATE INDEX idx_informe_organizacion_creacion ON cuenta_usuario (organizacion_id, fecha_creacion, id);
CREATE INDEX idx_informe_acceso ON cuenta_usuario (ultimo_login NULLS FIRST, id);
CREATE INDEX idx_informe_organizacion_acceso ON cuenta_usuario (organizacion_id, ultimo_login NULLS FIRST, id);
CREATE INDEX idx_informe_nombre ON cuenta_usuario (coalesce(nombre_usuario, email));
CREATE INDEX idx_informe_organizacion_nombre ON cuenta_usuario (organizacion_id, coalesce(nombre_usuario, email));

-- Search works without the extension, by reading every account.
DO $$
BEGIN
  CREATE EXTENSION IF NOT EXISTS pg_trgm;
  CREATE INDEX idx_informe_busqueda ON cuenta_usuario USING gin (busqueda gin_trgm_ops) WITH (gin_pending_list_limit = 256);
EXCEPTION WHEN insufficient_privilege OR undefined_file OR undefined_object OR feature_not_supported THEN
  RAISE WARNING 'searching accounts will use no index: %', SQLERRM;
END;
$$;
