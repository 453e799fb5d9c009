-- The rankings no longer count what staff read. The job summarise-log builds them again.
UPDATE resumen_estado SET primero = NULL, ventana = NULL, hasta = NULL;
DELETE FROM resumen_evento;
DELETE FROM resumen_direccion;
DELETE FROM resumen_cuenta;
DELETE FROM resumen_corte;

-- A change to a person's row, by any program, clears the account's search text. Portero writes it anew.
CREATE TRIGGER trg_busqueda_cliente AFTER UPDATE OF nombre, apellido, telefono, dni ON cliente
WHEN (OLD.nombre, OLD.apellido, OLD.telefono, OLD.dni) IS NOT (NEW.nombre, NEW.apellido, NEW.telefono, NEW.dni)
BEGIN
  UPDATE cuenta_usuario SET busqueda = '' WHERE cliente_id = NEW.id;
END;

CREATE TRIGGER trg_busqueda_empleado AFTER UPDATE OF nombre, apellido, telefono, dni ON empleado
WHEN (OLD.nombre, OLD.apellido, OLD.telefono, OLD.dni) IS NOT (NEW.nombre, NEW.apellido, NEW.telefono, NEW.dni)
BEGIN
  UPDATE cuenta_usuario SET busqueda = '' WHERE empleado_id = NEW.id;
END;
