package chaos

import (
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/cliente"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/historialpassword"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/ent/tokengastado"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

// A check that cannot fail proves nothing. After a run in which all hold, this does to the
// installation the very harm that each one is there to find.
func TestEachCheckCanFail(t *testing.T) {
	ctx, w := t.Context(), newWorld(t, dbtest.EmptySQLite(t), nil)
	w.suffer(nil)
	behindItsBack := func(change func(tx *database.Tx) error) { apptest.Must(t, w.db.Tx(ctx, change)) }
	revive := func(done act, refreshToken string) {
		behindItsBack(func(tx *database.Tx) error {
			tx.TokenGastado.Delete().Where(tokengastado.ID(token.Hash(refreshToken))).ExecX(ctx)
			return tx.SesionUsuario.UpdateOneID(uuid.MustParse(done.session.id)).
				SetEstado(sesionusuario.EstadoACTIVA).SetRefreshTokenHash(token.Hash(refreshToken)).Exec(ctx)
		})
	}
	lastIn := func(holder *app, of kind) act {
		acts := slices.DeleteFunc(w.of(of), func(done act) bool { return done.session.app != holder })
		return acts[len(acts)-1]
	}
	last := func(of kind) act { return lastIn(nil, of) }
	harms := map[string]func(){
		"no acknowledged registration lost": func() {
			w.register("perdida@example.com")
			behindItsBack(func(tx *database.Tx) error {
				_, err := tx.Cliente.Delete().Where(cliente.Email("perdida@example.com")).Exec(ctx)
				return err
			})
		},
		"no acknowledged revocation lost":     func() { revive(last(loggedOut), "any") },
		"no token spent twice":                func() { revive(last(refreshed), last(refreshed).spent) },
		"no app's session or revocation lost": func() { revive(lastIn(w.public, revokedByApp), "another") },
		"no app's code or token spent twice":  func() { revive(lastIn(w.public, refreshed), lastIn(w.public, refreshed).spent) },
		"no acknowledged password change lost": func() {
			behindItsBack(func(tx *database.Tx) error {
				owner := cuentausuario.Email(last(changed).email)
				earlier := tx.HistorialPassword.Query().Where(historialpassword.HasCuentaWith(owner)).FirstX(ctx)
				return tx.CuentaUsuario.Update().Where(owner).SetPasswordHash(earlier.PasswordHash).Exec(ctx)
			})
		},
		"an audit row for every acknowledged act": func() { apptest.Must(t, query.RemoveLogMonth(ctx, w.db, time.Now())) },
		"every mail delivered":                    func() { w.site.Mail.Stop(); w.register("sin-correo@example.com") },
		"every event delivered, under one id":     func() { w.subscriber.Stop(); w.register("sin-evento@example.com") },
		"outages answered 503 within seconds": func() {
			// With a table gone, logins get 500.
			_, err := w.db.Writer().ExecContext(ctx, "DROP TABLE limite_tasa")
			apptest.Must(t, err)
			w.send(w.instances[0], probe, wrongPassword)
		},
		"recovery with no restart": func() { w.instances[0].process.Kill(); w.awaitRecovery("a kill") },
	}
	patience := w.patience
	for _, each := range checks {
		w.patience = patience
		if problems := each.run(w); len(problems) > 0 {
			t.Fatalf("%s: fails before its harm: %q", each.name, problems)
		}
		w.patience = time.Second
		harms[each.name]()
		if problems := each.run(w); len(problems) == 0 {
			t.Errorf("%s: still holds after its harm", each.name)
		} else {
			t.Logf("caught: %s: %.100s", each.name, problems[0])
		}
	}
}
