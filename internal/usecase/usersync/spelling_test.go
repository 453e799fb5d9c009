package usersync_test

import (
	"testing"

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
