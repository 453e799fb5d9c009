-- The table is new, so this is tenant 1.
INSERT INTO organizacion (codigo, subdominio, razon_social) VALUES ('principal', 'principal', 'Principal');

INSERT INTO rol (codigo_rol, nombre, nivel_acceso, es_rol_sistema, permisos) VALUES
  ('SUPER_ADMIN', 'Superadministrador', 5, true,
    '["VER_CUENTAS","DESBLOQUEAR_CUENTA","REVOCAR_SESIONES","BLOQUEAR_CUENTA","DESACTIVAR_CUENTA","CREAR_EMPLEADO","EDITAR_CUENTA","BORRAR_CUENTA","VER_AUDITORIA","GESTIONAR_ROLES","GESTIONAR_SSO"]'),
  ('ADMIN', 'Administrador', 4, true,
    '["VER_CUENTAS","DESBLOQUEAR_CUENTA","REVOCAR_SESIONES","BLOQUEAR_CUENTA","DESACTIVAR_CUENTA","CREAR_EMPLEADO","EDITAR_CUENTA","BORRAR_CUENTA","VER_AUDITORIA","GESTIONAR_ROLES","GESTIONAR_SSO"]'),
  ('SOPORTE', 'Soporte', 3, true,
    '["VER_CUENTAS","DESBLOQUEAR_CUENTA","REVOCAR_SESIONES"]');
