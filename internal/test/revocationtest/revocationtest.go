// Package revocationtest opens and ends sessions straight on the database, so
// that tests of the feed go through its real triggers.
package revocationtest

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/database"
)

// Open makes a customer with n sessions, whose access tokens last until the given time.
func Open(tb testing.TB, db *database.DB, n int, until time.Time) []uuid.UUID {
	tb.Helper()
	ctx, ids := tb.Context(), make([]uuid.UUID, n)
	for i := range ids {
		ids[i] = uuid.New()
	}
	err := db.Tx(ctx, func(tx *database.Tx) error {
		email := uuid.NewString() + "@example.com"
		customer, err := tx.Cliente.Create().SetEmail(email).SetNombre("Ana").SetApellido("Ruiz").Save(ctx)
		if err != nil {
			return err
		}
		account, err := tx.CuentaUsuario.Create().SetEmail(email).SetPasswordHash("none").
			SetTipoUsuario(cuentausuario.TipoUsuarioCLIENTE).SetClienteID(customer.ID).Save(ctx)
		if err != nil {
			return err
		}
		for batch := range slices.Chunk(ids, 100) {
			err := tx.SesionUsuario.MapCreateBulk(batch, func(session *ent.SesionUsuarioCreate, i int) {
				session.SetID(batch[i]).SetCuentaUsuarioID(account.ID).SetRefreshTokenHash(batch[i].String()).
					SetFechaExpiracion(until.Add(time.Hour)).SetAccesoHasta(until)
			}).Exec(ctx)
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		tb.Fatal(err)
	}
	return ids
}

// End revokes sessions.
func End(tb testing.TB, db *database.DB, ids ...uuid.UUID) {
	tb.Helper()
	BeginEnding(tb, db, ids...)()
}

// BeginEnding revokes sessions in a transaction that stays open until commit is called.
func BeginEnding(tb testing.TB, db *database.DB, ids ...uuid.UUID) (commit func()) {
	tb.Helper()
	written, release, done := make(chan struct{}), make(chan struct{}), make(chan error, 1)
	go func() {
		done <- db.Tx(tb.Context(), func(tx *database.Tx) error {
			err := tx.SesionUsuario.Update().Where(sesionusuario.IDIn(ids...)).
				SetEstado(sesionusuario.EstadoREVOCADA).SetFechaRevocacion(time.Now()).Exec(tb.Context())
			close(written)
			select {
			case <-release:
			case <-tb.Context().Done():
			}
			return err
		})
	}()
	select {
	case <-written:
	case err := <-done:
		tb.Errorf("begin ending sessions: %v", err)
		return func() {}
	}
	return sync.OnceFunc(func() {
		close(release)
		if err := <-done; err != nil {
			tb.Errorf("end sessions: %v", err)
		}
	})
}
