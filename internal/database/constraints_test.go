package database_test

import (
	"fmt"
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/migrate"
	"github.com/portero-auth/portero/internal/database"
)

// fill gives each of the tables that hang from an account a row.
func (f fixture) fill(account *ent.CuentaUsuario) {
	f.Helper()
	session := f.session(account, nil)
	f.event(account, march)
	values := fmt.Sprintf("'%s', '%s'", uuid.New(), account.ID)
	f.exec(
		"INSERT INTO token_recuperacion (id, cuenta_usuario_id, token_hash, tipo_token, fecha_expiracion) VALUES ("+
			values+", '"+uuid.NewString()+"', 'VERIFICACION_EMAIL', CURRENT_TIMESTAMP)",
		"INSERT INTO historial_password (id, cuenta_usuario_id, password_hash, version_credencial) VALUES ("+values+", 'old', 0)",
		"INSERT INTO desafio (token_hash, cuenta_usuario_id, tipo, version_credencial, datos, fecha_expiracion) VALUES ("+
			values+", 'MFA', 0, '{}', CURRENT_TIMESTAMP)",
		fmt.Sprintf("INSERT INTO usuario_rol (cuenta_usuario_id, rol_id) VALUES ('%s', 1)", account.ID),
		fmt.Sprintf("INSERT INTO token_gastado (token_hash, sesion_usuario_id, fecha_rotacion) VALUES ('%s', '%s', CURRENT_TIMESTAMP)",
			uuid.New(), session.ID))
}

var accountTables = []string{
	"cuenta_usuario", "sesion_usuario", "token_gastado", "token_recuperacion", "historial_password", "desafio", "usuario_rol",
}

func TestSeeds(t *testing.T) {
	each(t, func(f fixture) {
		f.exec("INSERT INTO organizacion (codigo, subdominio, razon_social) VALUES ('norte', 'norte', 'Norte')")
		f.expect("SELECT id, codigo, subdominio, razon_social FROM organizacion ORDER BY id", "1 principal principal Principal, 2 norte norte Norte")
		for code, want := range map[string]string{"SUPER_ADMIN": "5 11", "ADMIN": "4 11", "SOPORTE": "3 3"} {
			f.expect("SELECT nivel_acceso, "+f.pick("json", "jsonb")+"_array_length(permisos) FROM rol"+
				" WHERE es_rol_sistema AND es_activo AND organizacion_id IS NULL AND codigo_rol = '"+code+"'", want)
		}
		_, err := f.db.Rol.Query().All(f.Context())
		f.must(err)
	})
}

func TestChecks(t *testing.T) {
	each(t, func(f fixture) {
		ana, eva := f.customer("ana@example.com"), f.employee("eva@example.com")
		f.exec("DELETE FROM cuenta_usuario" + whereID(eva.ID))
		for _, change := range []string{"cliente_id = NULL", "tipo_usuario = 'EMPLEADO'", "empleado_id = '" + eva.EmpleadoID.String() + "'"} {
			f.refuses("ck_cuenta_usuario_tipo", "UPDATE cuenta_usuario SET "+change+whereID(ana.ID))
		}
		f.refuses("ck_cuenta_bloqueada", "UPDATE cuenta_usuario SET estado = 'BLOQUEADA'")
		f.exec("UPDATE cuenta_usuario SET estado = 'BLOQUEADA', bloqueado_hasta = CURRENT_TIMESTAMP")
		f.refuses("ck_rol_nivel", "UPDATE rol SET nivel_acceso = 0")
		f.refuses("ck_rol_nivel", "UPDATE rol SET nivel_acceso = 6")
		f.refuses("ck_rol_nivel_global", "UPDATE rol SET organizacion_id = 1 WHERE nivel_acceso = 5")
	})
}

func TestUniqueness(t *testing.T) {
	each(t, func(f fixture) {
		for _, account := range []*ent.CuentaUsuario{
			f.customer("a@example.com"), f.customer("b@example.com"), f.employee("c@example.com"), f.employee("d@example.com"),
		} {
			f.fill(account)
		}
		f.exec("INSERT INTO organizacion (codigo, subdominio, razon_social) VALUES ('norte', 'norte', 'Norte')")
		for _, statement := range []string{
			"UPDATE cuenta_usuario SET email = 'same'",
			"UPDATE cuenta_usuario SET nombre_usuario = 'same'",
			"UPDATE cuenta_usuario SET cliente_id = (SELECT id FROM cliente LIMIT 1) WHERE cliente_id IS NOT NULL",
			"UPDATE cuenta_usuario SET empleado_id = (SELECT id FROM empleado LIMIT 1) WHERE empleado_id IS NOT NULL",
			"UPDATE cliente SET email = 'same'",
			"UPDATE sesion_usuario SET refresh_token_hash = 'same'",
			"UPDATE token_recuperacion SET token_hash = 'same'",
			"UPDATE organizacion SET codigo = 'same'",
			"UPDATE organizacion SET subdominio = 'same'",
			"UPDATE rol SET codigo_rol = 'same'",
			"UPDATE rol SET codigo_rol = 'same', organizacion_id = 1 WHERE nivel_acceso < 5",
		} {
			if err := f.try(statement); !database.IsDuplicate(err) {
				f.Errorf("%s: got %v, want a duplicate", statement, err)
			}
		}
		if f.db.Postgres() {
			f.expect("SELECT conname FROM pg_constraint WHERE contype = 'u' AND conrelid = 'cuenta_usuario'::regclass ORDER BY 1",
				"uk_cuenta_usuario_cliente, uk_cuenta_usuario_email, uk_cuenta_usuario_empleado")
		}
	})
}

func TestEnumColumnsRefuseOtherValues(t *testing.T) {
	each(t, func(f fixture) {
		f.fill(f.customer("ana@example.com"))
		f.exec(allow("BORRADO"))
		for _, table := range migrate.Tables {
			changeable := table.Name != "log_autenticacion" && f.text("SELECT count(*) FROM "+table.Name) != "0"
			for _, column := range table.Columns {
				switch {
				case len(column.Enums) == 0:
				case changeable:
					// On SQLite an account of an unknown type also breaks another CHECK, which may be named first.
					f.refuses(f.pick("CHECK constraint failed", "enum"), fmt.Sprintf("UPDATE %s SET %s = 'OTRO'", table.Name, column.Name))
				default: // with no row to change, the catalogue must show a CHECK or an enum type
					f.expect(fmt.Sprintf(f.pick(
						`SELECT count(*) FROM sqlite_schema WHERE name = '%[1]s' AND instr(sql, 'ck_%[1]s_%[2]s_enum')`,
						`SELECT count(*) FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid WHERE attrelid = '%[1]s'::regclass AND attname = '%[2]s'
						AND (typtype = 'e' OR EXISTS (SELECT FROM pg_constraint WHERE conrelid = attrelid AND conname = 'ck_%[1]s_%[2]s_enum'))`,
					), table.Name, column.Name), "1")
				}
			}
		}
		for _, values := range []string{"'OTRO', 'EXITOSO'", "'LOGIN', 'OTRO'"} {
			f.refuses("enum", "INSERT INTO log_autenticacion (id, email_intento, ip_address, tipo_evento, resultado)"+
				" VALUES ('"+uuid.NewString()+"', '', '', "+values+")")
		}
	})
}

func TestDeletingAPersonCascades(t *testing.T) {
	each(t, func(f fixture) {
		f.fill(f.customer("ana@example.com"))
		f.fill(f.employee("eva@example.com"))
		for _, step := range []struct{ table, left string }{{"cliente", "1"}, {"empleado", "0"}} {
			f.exec("DELETE FROM " + step.table)
			for _, table := range accountTables {
				f.expect("SELECT count(*) FROM "+table, step.left)
			}
			f.expect("SELECT count(*), count(cuenta_usuario_id) FROM log_autenticacion", "2 "+step.left)
		}
	})
}

func TestForeignKeysThatKeepTheRow(t *testing.T) {
	each(t, func(f fixture) {
		admin := f.employee("eva@example.com")
		f.fill(f.customer("ana@example.com"))
		f.exec("UPDATE sesion_usuario SET revocada_por = '"+admin.ID.String()+"'", "UPDATE usuario_rol SET asignado_por = '"+admin.ID.String()+"'")
		f.exec("DELETE FROM empleado")
		f.expect("SELECT revocada_por, asignado_por FROM sesion_usuario, usuario_rol", "NULL NULL")

		f.refuses("foreign key", "DELETE FROM organizacion")
		f.refuses("foreign key", "DELETE FROM rol")
		f.refuses("foreign key", "UPDATE sesion_usuario SET cuenta_usuario_id = '"+admin.ID.String()+"'")
	})
}
