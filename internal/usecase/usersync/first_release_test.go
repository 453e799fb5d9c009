package usersync_test

import (
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

func TestAShopOfTheFirstReleaseDoesNotRespellAnEmail(t *testing.T) {
	const spelt, folded = "straße@example.com", "strasse@example.com"
	linked(t, func(t *testing.T, centre site, shop shop) {
		id, old := centre.add(spelt), centre.keyOnly()
		shop.run()
		for _, unsent := range []bool{true, false} {
			reply := old.send(centre, usersync.Replica{ID: id, Fields: map[string]usersync.VersionedValue{
				"correo": {Value: folded, Centre: 1, Shop: 1, Unsent: unsent}, "nombre": {Value: "Eva", Centre: 1, Shop: 1},
			}})
			apptest.Equal(t, "refusals", len(reply.Refused), 0)
			apptest.Equal(t, "the profile", centre.profile(id).Name+" "+centre.profile(id).Email, "Eva "+spelt)
		}

		shop.edit(id, account.ProfileEdit{Email: new(folded)})
		shop.run()
		apptest.Equal(t, "after an edit that was meant", centre.profile(id).Email, folded)
	})
}

func TestADeactivationThatTheFirstReleasePassedOverArrivesAfterTheUpgrade(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		gone, back := centre.hire(luis), centre.hire(ana)
		shop.run()
		for _, id := range []uuid.UUID{gone, back} {
			centre.promote(id, "ADMIN")
			shop.promote(id, "ADMIN")
			centre.setActive(id, false)
		}
		centre.setActive(back, true)

		// A shop of the first release asks for no orders, and keeps the cursor that it is given.
		reply := shop.send(centre)
		apptest.Equal(t, "sent to the first release", len(reply.Replicas), 0)
		shop.Write(func(tx *database.Tx) error {
			return tx.EstadoSincronizacion.Update().SetRecibidoHasta(reply.Cursor).Exec(t.Context())
		})

		shop.run()
		apptest.Equal(t, "active", shop.active(gone), false)
		apptest.Equal(t, "active, since the centre undid it", shop.active(back), true)

		shop.setActive(gone, true)
		logged := len(shop.log())
		apptest.Equal(t, "a run that hears it again", shop.run(), usersync.RunReport{})
		apptest.Equal(t, "log rows", len(shop.log()), logged)
		apptest.Equal(t, "activated at the shop", shop.active(gone), true)
	})
}
