-- The accounts whose search text is to be written anew, and those with a lock to lift.
CREATE INDEX idx_informe_sin_busqueda ON cuenta_usuario (id) WHERE busqueda = '';
CREATE INDEX idx_informe_bloqueo ON cuenta_usuario (bloqueado_hasta) WHERE bloqueado_hasta IS NOT NULL;
