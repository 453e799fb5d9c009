-- Failures are few among their kind, so a filter for one would otherwise read all its successes. A success costs this nothing.
CREATE INDEX idx_informe_fallos ON log_autenticacion (tipo_evento, fecha_evento, codigo_error) WHERE resultado = 'FALLIDO';
