package database_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/sesionterminada"
)

func TestCustomerKnowsOfItsAccount(t *testing.T) {
	each(t, func(f fixture) {
		const query = "SELECT tipo_cliente, CAST(tiene_cuenta AS integer) FROM cliente"
		ana, other := f.customer("ana@example.com"), uuid.New()
		f.exec("INSERT INTO cliente (id, nombre, apellido) VALUES ('" + other.String() + "', 'Luz', 'Paz')")
		f.expect(query+" ORDER BY nombre", "CON_CUENTA 1, SIN_CUENTA 0")

		f.exec("UPDATE cuenta_usuario SET cliente_id = cliente_id")
		f.expect(query+whereID(*ana.ClienteID), "CON_CUENTA 1")

		f.exec("UPDATE cuenta_usuario SET cliente_id = '" + other.String() + "'")
		f.expect(query+" ORDER BY nombre", "SIN_CUENTA 0, CON_CUENTA 1")

		f.exec("DELETE FROM cuenta_usuario")
		f.expect(query, "SIN_CUENTA 0, SIN_CUENTA 0")
	})
}

func TestDeactivatedEmployeeLosesAccess(t *testing.T) {
	each(t, func(f fixture) {
		eva, colleague := f.employee("eva@example.com"), f.employee("luz@example.com")
		active, expired, untouched := f.session(eva, nil), f.session(eva, nil), f.session(colleague, nil)
		f.exec("UPDATE sesion_usuario SET estado = 'EXPIRADA'"+whereID(expired.ID), "UPDATE empleado SET activo = true")
		f.expect("SELECT estado FROM cuenta_usuario", "ACTIVA, ACTIVA")

		f.exec("UPDATE empleado SET activo = false" + whereID(*eva.EmpleadoID))
		f.expect("SELECT estado FROM cuenta_usuario ORDER BY email", "INACTIVA, ACTIVA")
		f.expect("SELECT estado FROM sesion_usuario"+whereID(expired.ID), "EXPIRADA")
		f.expect("SELECT estado FROM sesion_usuario"+whereID(untouched.ID), "ACTIVA")
		f.expect("SELECT sesion_usuario_id FROM sesion_terminada", active.ID.String())
		if logged := f.db.LogAutenticacion.Query().OnlyX(f.Context()); logged.EmailIntento != eva.Email || logged.ID.Version() != 7 {
			f.Errorf("the audit row is %v", logged)
		}
		revoked := f.db.SesionUsuario.GetX(f.Context(), active.ID)
		if revoked.Estado != "REVOCADA" || revoked.FechaRevocacion == nil || revoked.MotivoRevocacion == "" {
			f.Errorf("the session is %v", revoked)
		}

		f.exec("UPDATE empleado SET activo = true")
		f.expect("SELECT estado FROM cuenta_usuario"+whereID(eva.ID), "INACTIVA")
	})
}

func TestEndedSessionsReachTheFeed(t *testing.T) {
	each(t, func(f fixture) {
		ana := f.customer("ana@example.com")
		revoked, deleted, cascaded, expired := f.session(ana, &march), f.session(ana, &march), f.session(ana, nil), f.session(ana, &march)
		f.exec("UPDATE sesion_usuario SET estado = 'ACTIVA', uso_count = 1", "UPDATE sesion_usuario SET estado = 'EXPIRADA'"+whereID(expired.ID))
		f.expect("SELECT count(*) FROM sesion_terminada", "0")

		revoke := "UPDATE sesion_usuario SET estado = 'REVOCADA'" + whereID(revoked.ID)
		f.exec(revoke, revoke)
		f.exec("DELETE FROM sesion_usuario" + whereID(deleted.ID))
		f.exec("DELETE FROM cliente")

		want := []struct {
			session uuid.UUID
			until   time.Time
		}{{revoked.ID, march}, {deleted.ID, march}, {cascaded.ID, cascaded.FechaExpiracion}}
		feed := f.db.SesionTerminada.Query().Order(sesionterminada.ByID()).AllX(f.Context())
		if len(feed) != len(want) {
			f.Fatalf("the feed is %v, want %v", feed, want)
		}
		var previous int64
		for i, entry := range feed {
			if entry.SesionUsuarioID != want[i].session || !entry.AccesoHasta.Equal(want[i].until) {
				f.Errorf("entry %d is %v, want %v", i, entry, want[i])
			}
			if f.db.Postgres() && entry.Transaccion <= previous {
				f.Errorf("entry %d has transaction %d, after %d", i, entry.Transaccion, previous)
			}
			previous = entry.Transaccion
		}

		// A follower's position must stay valid after a purge.
		f.exec("DELETE FROM sesion_terminada")
		f.session(f.customer("luz@example.com"), nil)
		f.exec("DELETE FROM sesion_usuario")
		f.expect("SELECT id FROM sesion_terminada", strconv.FormatInt(feed[2].ID+1, 10))
		if f.db.Postgres() {
			f.expect("SELECT transaccion::text = xmin::text FROM sesion_terminada", "true")
		}
	})
}
