-- The accounts whose search text is to be written anew, and those with a lock to lift.
CREATE INDEX idx_informe_sin_busqueda ON cuenta_usuario (id) WHERE busqueda = '';
CREATE INDEX idx_informe_bloqueo ON cuenta_usuario (bloqueado_hasta) WHERE bloqueado_hasta IS NOT NULL;

-- A list's total is counted from this, with no visit to the rows on pages that have not changed since the last vacuum.
CREATE INDEX idx_informe_recuento ON cuenta_usuario (organizacion_id, estado, tipo_usuario, proveedor_autenticacion) WHERE NOT es_eliminado;

-- The few among many. A customer with a password is in neither, and so logs in at no cost to them.
CREATE INDEX idx_informe_empleados ON cuenta_usuario (fecha_creacion, id) WHERE tipo_usuario = 'EMPLEADO';
CREATE INDEX idx_informe_proveedor ON cuenta_usuario (proveedor_autenticacion, fecha_creacion, id) WHERE proveedor_autenticacion <> 'local';

-- The planner judges a search by trying it on this many values. With the default hundred, a common surname can seem to be nobody's.
ALTER TABLE cuenta_usuario ALTER COLUMN busqueda SET STATISTICS 500;
