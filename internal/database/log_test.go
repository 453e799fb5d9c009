package database_test

import (
	"bytes"
	"os"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

const insertOnly = "log_autenticacion is insert-only"

func allow(reason string) string {
	return "INSERT INTO excepcion_log (id, motivo) VALUES ('" + uuid.NewString() + "', '" + reason + "')"
}

func TestLogRefusesChanges(t *testing.T) {
	each(t, func(f fixture) {
		ana, other := f.customer("ana@example.com"), f.customer("luz@example.com")
		f.must(query.EnsureLogPartitions(f.Context(), f.db, march, 0))
		f.event(ana, march)
		f.event(ana, march.AddDate(1, 0, 0))
		before := dbtest.Dump(f, f.cfg)

		forged := map[string]string{
			"id": uuid.NewString(), "cuenta_usuario_id": other.ID.String(), "tipo_evento": "LOGOUT", "resultado": "EXITOSO",
			"metadata": "{}", "fecha_evento": "2030-03-16 00:00:00+00:00",
		}
		tables := []string{"log_autenticacion"}
		if f.db.Postgres() {
			tables = append(tables, "log_autenticacion_2030_03", "log_autenticacion_default")
		}
		for _, table := range tables {
			// Over Ent's list, so that a new column which a trigger overlooks fails here.
			for _, column := range logautenticacion.Columns {
				value, ok := forged[column]
				if !ok {
					value = "2"
				}
				change := "UPDATE " + table + " SET " + column + " = '" + value + "'"
				f.refuses(insertOnly, change)
				f.refuses(insertOnly, allow("BORRADO"), change)
			}
			for _, blank := range []string{"email_intento = ''", "cuenta_usuario_id = NULL"} {
				f.refuses(insertOnly, "UPDATE "+table+" SET "+blank)
				f.refuses(insertOnly, allow("RETENCION"), "UPDATE "+table+" SET "+blank)
			}
			f.refuses(insertOnly, allow("BORRADO"), "UPDATE "+table+" SET motivo_fallo = NULL")
			f.refuses(insertOnly, "DELETE FROM "+table)
			f.refuses(insertOnly, allow("BORRADO"), "DELETE FROM "+table)
			if f.db.Postgres() {
				f.refuses(insertOnly, allow("RETENCION"), "TRUNCATE "+table+" CASCADE")
			}
		}
		if f.db.Postgres() {
			f.refuses(insertOnly, "TRUNCATE cliente CASCADE")
		} else {
			const columns = "email_intento, ip_address, tipo_evento, resultado"
			const rest = "'', '', 'LOGIN', 'EXITOSO' FROM log_autenticacion LIMIT 1"
			f.refuses(insertOnly, "INSERT OR REPLACE INTO log_autenticacion (id, "+columns+") SELECT id, "+rest)
			f.refuses(insertOnly, "INSERT OR REPLACE INTO log_autenticacion (rowid, id, "+columns+") SELECT rowid, 'new', "+rest)
			f.refuses(insertOnly, allow("BORRADO"), "UPDATE OR REPLACE log_autenticacion SET rowid = 1")
		}
		if after := dbtest.Dump(f, f.cfg); after != before {
			f.Errorf("the database changed from\n%s\nto\n%s", before, after)
		}
	})
}

func TestLogExceptionServesItsTransactionAlone(t *testing.T) {
	f := open(t, dbtest.Postgres(t))
	f.event(f.customer("ana@example.com"), march)
	f.must(f.db.Tx(f.Context(), func(tx *database.Tx) error {
		_, err := tx.SQL.ExecContext(f.Context(), allow("RETENCION"))
		f.refuses(insertOnly, "DELETE FROM log_autenticacion")
		return err
	}))
}

func TestBlankLog(t *testing.T) {
	each(t, func(f fixture) {
		ana, luz := f.customer("ana@example.com"), f.customer("luz@example.com")
		erased, kept := f.event(ana, march), f.event(luz, march)
		blanked := create(f, func(tx *database.Tx) (int, error) {
			if _, err := query.BlankLog(f.Context(), tx); err == nil {
				f.Error("BlankLog took no predicate for every row")
			}
			return query.BlankLog(f.Context(), tx, logautenticacion.CuentaUsuarioID(ana.ID))
		})
		if blanked != 1 {
			f.Errorf("blanked %d rows, want 1", blanked)
		}
		f.expect(`SELECT length(email_intento || ip_address), user_agent, ubicacion, metadata, cuenta_usuario_id, tipo_evento, motivo_fallo
			FROM log_autenticacion`+whereID(erased.ID), "0 NULL NULL NULL NULL LOGIN Password incorrecto")
		f.expect("SELECT email_intento FROM log_autenticacion"+whereID(kept.ID), luz.Email)
		f.expect("SELECT count(*) FROM excepcion_log", "0")
	})
}

func TestErasedTextLeavesSQLiteFiles(t *testing.T) {
	f := open(t, dbtest.SQLite(t))
	ana := f.customer("ana@example.com")
	f.fill(ana)
	onDisk := func() bool {
		var content []byte
		for _, suffix := range []string{"", "-wal"} {
			part, err := os.ReadFile(f.cfg.File + suffix)
			f.must(err)
			content = append(content, part...)
		}
		return bytes.Contains(content, []byte(ana.Email))
	}
	f.must(f.db.Scrub(f.Context()))
	if !onDisk() {
		t.Fatal("the email never reached the file")
	}
	create(f, func(tx *database.Tx) (int, error) {
		return query.BlankLog(f.Context(), tx, logautenticacion.CuentaUsuarioID(ana.ID))
	})
	f.exec("DELETE FROM cliente")
	f.must(f.db.Scrub(f.Context()))
	if onDisk() {
		t.Error("the email is still in the file")
	}
}

func TestRemoveLogMonth(t *testing.T) {
	each(t, func(f fixture) {
		ana := f.customer("ana@example.com")
		first := time.Date(2030, time.March, 1, 0, 0, 0, 0, time.UTC)
		april, may := first.AddDate(0, 1, 0), first.AddDate(0, 2, 0)
		f.must(query.EnsureLogPartitions(f.Context(), f.db, march, 0))
		for _, at := range []time.Time{first.Add(-time.Microsecond), first, april.Add(-time.Microsecond), may} {
			f.event(ana, at)
		}
		// April has no partition, and more rows than one batch.
		create(f, func(tx *database.Tx) ([]*ent.LogAutenticacion, error) {
			events := make([]*ent.LogAutenticacionCreate, 600)
			for i := range events {
				events[i] = newEvent(tx, ana, april.Add(time.Duration(i)*time.Second))
			}
			return tx.LogAutenticacion.CreateBulk(events...).Save(f.Context())
		})

		lima := time.FixedZone("Lima", -5*60*60) // where March in UTC begins in February
		for range 2 {
			f.must(query.RemoveLogMonth(f.Context(), f.db, first.In(lima)))
			f.expect("SELECT count(*) FROM log_autenticacion", "602")
		}
		f.must(query.RemoveLogMonth(f.Context(), f.db, april))
		f.expect("SELECT fecha_evento FROM log_autenticacion ORDER BY 1", "2030-02-28T23:59:59.999999Z, 2030-05-01T00:00:00Z")
		f.expect("SELECT count(*) FROM excepcion_log", "0")
		if f.db.Postgres() {
			f.expect(partitions, "log_autenticacion_default")
		}
	})
}
