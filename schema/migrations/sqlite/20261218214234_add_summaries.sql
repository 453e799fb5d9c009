-- Summaries of the audit log. All of it can be worked out again from the log.
-- An hour or a day is counted from 1970 in UTC, and organizacion_id 0 is every tenant together.

-- The one row says what is summarised: the log from primero to hasta, and a rolling window from ventana to hasta.
CREATE TABLE resumen_estado (
  id integer PRIMARY KEY CONSTRAINT ck_resumen_estado_unico CHECK (id = 1),
  primero datetime,
  ventana datetime,
  hasta datetime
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
) WITHOUT ROWID;

-- A day keeps its busiest addresses and accounts. Period 0, the rolling window, keeps all of them.
CREATE TABLE resumen_direccion (
  sujeto text NOT NULL,
  periodo integer NOT NULL,
  organizacion_id bigint NOT NULL,
  total bigint NOT NULL,
  fallidos bigint NOT NULL,
  PRIMARY KEY (sujeto, periodo, organizacion_id)
) WITHOUT ROWID;
CREATE INDEX idx_resumen_direccion_total ON resumen_direccion (periodo, organizacion_id, total);

CREATE TABLE resumen_cuenta (
  sujeto uuid NOT NULL CONSTRAINT fk_resumen_cuenta REFERENCES cuenta_usuario (id) ON DELETE CASCADE,
  periodo integer NOT NULL,
  organizacion_id bigint NOT NULL,
  total bigint NOT NULL,
  fallidos bigint NOT NULL,
  PRIMARY KEY (sujeto, periodo, organizacion_id)
) WITHOUT ROWID;
CREATE INDEX idx_resumen_cuenta_total ON resumen_cuenta (periodo, organizacion_id, total);

-- The most events that anyone left out of a day's list can have. With no row, nobody was left out.
CREATE TABLE resumen_corte (
  tabla text NOT NULL,
  organizacion_id bigint NOT NULL,
  periodo integer NOT NULL,
  total bigint NOT NULL,
  PRIMARY KEY (tabla, organizacion_id, periodo)
) WITHOUT ROWID;

-- An address that is blanked in the log leaves the summaries too. Inserts do not fire this.
CREATE TRIGGER trg_log_descontar_direcciones AFTER UPDATE OF ip_address ON log_autenticacion
WHEN OLD.ip_address <> NEW.ip_address AND OLD.fecha_evento < (SELECT hasta FROM resumen_estado)
BEGIN
  UPDATE resumen_direccion SET total = total - 1, fallidos = fallidos - (OLD.resultado = 'FALLIDO')
    WHERE sujeto = OLD.ip_address AND organizacion_id IN (0, OLD.organizacion_id)
    AND periodo IN (unixepoch(substr(OLD.fecha_evento, 1, 10)) / 86400, (SELECT 0 FROM resumen_estado WHERE ventana <= OLD.fecha_evento));
  DELETE FROM resumen_direccion WHERE sujeto = OLD.ip_address AND total <= 0;
END;
