-- A partition inherits no TRUNCATE trigger, but a foreign key refers to it from the moment it is made.
-- So PostgreSQL truncates none without this table, which stays empty and refuses.
CREATE TABLE log_autenticacion_guarda (
  id uuid,
  fecha_evento timestamptz,
  CONSTRAINT fk_guarda_log FOREIGN KEY (id, fecha_evento) REFERENCES log_autenticacion (id, fecha_evento)
);

CREATE TRIGGER trg_guarda_sin_truncate BEFORE TRUNCATE ON log_autenticacion_guarda
  FOR EACH STATEMENT EXECUTE FUNCTION proteger_log_autenticacion();
