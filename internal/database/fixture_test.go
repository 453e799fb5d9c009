package database_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

var march = time.Date(2030, time.March, 15, 12, 0, 0, 0, time.UTC)

// fixture is an open database, with short ways to fill it and question it.
type fixture struct {
	*testing.T
	db  *database.DB
	cfg config.Database
}

func open(t *testing.T, cfg config.Database) fixture { return fixture{t, dbtest.Open(t, cfg), cfg} }

func each(t *testing.T, test func(f fixture)) {
	t.Helper()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) { test(open(t, cfg)) })
}

func (f fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func create[T any](f fixture, save func(tx *database.Tx) (T, error)) (created T) {
	f.Helper()
	f.must(f.db.Tx(f.Context(), func(tx *database.Tx) (err error) {
		created, err = save(tx)
		return err
	}))
	return created
}

func (f fixture) customer(email string) *ent.CuentaUsuario {
	f.Helper()
	person := create(f, func(tx *database.Tx) (*ent.Cliente, error) {
		return tx.Cliente.Create().SetNombre("Ana").SetApellido("Ruiz").Save(f.Context())
	})
	return create(f, func(tx *database.Tx) (*ent.CuentaUsuario, error) {
		return newAccount(tx, email).SetTipoUsuario(cuentausuario.TipoUsuarioCLIENTE).SetCliente(person).Save(f.Context())
	})
}

func (f fixture) employee(email string) *ent.CuentaUsuario {
	f.Helper()
	person := create(f, func(tx *database.Tx) (*ent.Empleado, error) {
		return tx.Empleado.Create().SetNombre("Eva").SetApellido("Gil").Save(f.Context())
	})
	return create(f, func(tx *database.Tx) (*ent.CuentaUsuario, error) {
		return newAccount(tx, email).SetTipoUsuario(cuentausuario.TipoUsuarioEMPLEADO).SetEmpleado(person).Save(f.Context())
	})
}

func newAccount(tx *database.Tx, email string) *ent.CuentaUsuarioCreate {
	return tx.CuentaUsuario.Create().SetEmail(email).SetPasswordHash("hash").SetEstado(cuentausuario.EstadoACTIVA)
}

func (f fixture) session(account *ent.CuentaUsuario, accessUntil *time.Time) *ent.SesionUsuario {
	f.Helper()
	return create(f, func(tx *database.Tx) (*ent.SesionUsuario, error) {
		return tx.SesionUsuario.Create().SetCuenta(account).SetRefreshTokenHash(uuid.NewString()).
			SetFechaExpiracion(march.AddDate(0, 0, 7)).SetNillableAccesoHasta(accessUntil).Save(f.Context())
	})
}

func newEvent(tx *database.Tx, account *ent.CuentaUsuario, at time.Time) *ent.LogAutenticacionCreate {
	return tx.LogAutenticacion.Create().SetCuenta(account).SetEmailIntento(account.Email).SetFechaEvento(at).
		SetTipoEvento(logautenticacion.TipoEventoLOGIN).SetResultado(logautenticacion.ResultadoFALLIDO).
		SetMotivoFallo("Password incorrecto").SetCodigoError("INVALID_CREDENTIALS").SetIPAddress("192.0.2.1").
		SetUserAgent("curl").SetUbicacion("Lima").SetMetadata(json.RawMessage(`{"a": 1}`))
}

func (f fixture) event(account *ent.CuentaUsuario, at time.Time) *ent.LogAutenticacion {
	f.Helper()
	return create(f, func(tx *database.Tx) (*ent.LogAutenticacion, error) {
		return newEvent(tx, account, at).Save(f.Context())
	})
}

// try runs statements in one transaction, as another program with access to the database would.
func (f fixture) try(statements ...string) error {
	return f.db.Tx(f.Context(), func(tx *database.Tx) error {
		for _, statement := range statements {
			if _, err := tx.SQL.ExecContext(f.Context(), statement); err != nil {
				return err
			}
		}
		return nil
	})
}

func (f fixture) exec(statements ...string) {
	f.Helper()
	f.must(f.try(statements...))
}

// refuses wants statements to fail with an error that contains reason.
func (f fixture) refuses(reason string, statements ...string) {
	f.Helper()
	if err := f.try(statements...); err == nil || !strings.Contains(strings.ToLower(err.Error()), strings.ToLower(reason)) {
		f.Errorf("%s\ngot %v, want a refusal for %q", strings.Join(statements, "; "), err, reason)
	}
}

// text is a query's result, with a space between values and a comma between rows.
func (f fixture) text(query string) string {
	f.Helper()
	_, rows := dbtest.Query(f, f.db, query)
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = strings.Join(row, " ")
	}
	return strings.Join(lines, ", ")
}

func (f fixture) expect(query, want string) {
	f.Helper()
	if got := f.text(query); got != want {
		f.Errorf("%s\n got %q\nwant %q", query, got, want)
	}
}

func (f fixture) pick(sqlite, postgres string) string {
	if f.db.Postgres() {
		return postgres
	}
	return sqlite
}

func whereID(id uuid.UUID) string { return " WHERE id = '" + id.String() + "'" }

func (f fixture) eventually(what string, happened func() bool) {
	f.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.Fatalf("gave up waiting for %s", what)
		}
	}
}
