package usersync_test

import (
	"math"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

func withEmail(id uuid.UUID, email string, version int64) usersync.Replica {
	return usersync.Replica{ID: id, Fields: map[string]usersync.VersionedValue{"correo": {Value: email, Centre: version}}}
}

func TestAKeyReachesNeitherOtherTenantsNorGlobalRoles(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		stranger := centre.Create("", person.New{Profile: person.Profile{Email: ana}})
		admin := centre.Employee("acme", luis, "ADMIN").ID
		shop.Employee("", "jefa@example.com", "SUPER_ADMIN")
		shop.run()
		lacks(t, "the link", shop.carried.String(), ana, luis, "jefa@example.com")

		for _, id := range []uuid.UUID{stranger, admin} {
			before := centre.profile(id)
			deactivated := usersync.Replica{ID: id, Deactivations: map[string]usersync.DeactivationCount{"central": {Made: 9}}}
			reply := shop.send(centre, withEmail(id, "nuevo@example.com", 9), deactivated, usersync.Replica{ID: id, Erased: true})
			apptest.Equal(t, "refused", len(reply.Refused), 3)
			apptest.Equal(t, "sent back", len(reply.Replicas), 0)
			for _, receipt := range reply.Receipts {
				apptest.Equal(t, "hashes", receipt.HashBefore+receipt.HashAfter, "")
			}
			apptest.Equal(t, "profile", centre.profile(id), before)
			apptest.Equal(t, "active", centre.active(id), true)
		}
	})
}

func TestAnAccountCatchesUpWhenItsGlobalRoleRunsOut(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := centre.hire(luis)
		shop.run()
		apptest.Must(t, centre.Roles.Grant(t.Context(), operator, id, "SOPORTE", centre.Time.Now().Add(time.Hour)))
		centre.edit(id, account.ProfileEdit{Phone: new("111")})
		shop.edit(id, account.ProfileEdit{DNI: new("222")})
		apptest.Equal(t, "report", shop.run(), usersync.RunReport{Stuck: 1})
		centre.Time.Advance(2 * time.Hour)
		shop.run()
		for _, side := range []site{centre, shop.site} {
			apptest.Equal(t, "profile", side.profile(id), person.Profile{Email: luis, Name: "Luis", Surname: "Vega", Phone: "111", DNI: "222"})
		}
	})
}

func TestTheCentreCanDeactivateAShopsAdministratorAndNoMore(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := shop.hire(luis)
		shop.run()
		shop.promote(id, "ADMIN")
		centre.edit(id, account.ProfileEdit{Email: new(ana)})
		centre.setActive(id, false)
		shop.run()
		apptest.Equal(t, "email", shop.profile(id).Email, luis)
		apptest.Equal(t, "active", shop.active(id), false)
	})
}

func TestAShopCannotTakeOverATenantsOwnRole(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := centre.hire(luis)
		centre.promote(id, "CAJA", "pos:refund")
		centre.setActive(id, false)
		shop.run()
		apptest.Equal(t, "roles at the shop", shop.DB.UsuarioRol.Query().CountX(t.Context()), 0)
		shop.edit(id, account.ProfileEdit{Email: new(ana), Phone: new("111")})
		shop.setActive(id, true)
		shop.run()
		apptest.Equal(t, "profile", centre.profile(id), person.Profile{Email: luis, Name: "Luis", Surname: "Vega", Phone: "111"})
		apptest.Equal(t, "active", centre.active(id), false)

		centre.edit(id, account.ProfileEdit{Email: new(ana)})
		centre.setActive(id, true)
		apptest.Equal(t, "stuck once the centre agrees", shop.run().Stuck, 0)
	})
}

func TestMalformedReplicasAreRefusedOneByOne(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		good, oddOrigin := withEmail(uuid.New(), " ANA@Example.com", 1), withEmail(uuid.New(), luis, 1)
		oddOrigin.Deactivations = map[string]usersync.DeactivationCount{"\x00": {Made: 1}}
		reply := shop.send(centre, withEmail(uuid.New(), "no es\x00un email", 1), withEmail(uuid.New(), luis, math.MaxInt64/2),
			withEmail(uuid.Nil, luis, 1), usersync.Replica{ID: uuid.New()}, oddOrigin, good, good)
		apptest.Equal(t, "refused", len(reply.Refused), 5)
		apptest.Equal(t, "accounts", centre.DB.CuentaUsuario.Query().CountX(t.Context()), 1)
		apptest.Equal(t, "email", centre.profile(good.ID).Email, ana)
	})
}

func TestAKeyWorksOnlyForSyncAndWhileItsTenantMay(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		second := centre.openShop(dbtest.SQLite(t))
		lacks(t, "the centre", centre.Dump()+centre.Logs.String(), shop.key.Secret)
		centre.Post(usersync.ExchangePath, nil).Refused(401, fault.Unauthenticated)
		centre.Employee("", luis, "SUPER_ADMIN").Get(usersync.NewsPath).Refused(401, fault.Unauthenticated)
		centre.As(shop.key.Secret).Get("/api/v1/sync/status").Expect(401)
		_, err := shop.Sync.IssueKey(t.Context(), operator, "", "")
		apptest.Equal(t, "a key at a shop", fault.CodeOf(err), fault.Conflict)

		centre.exec("UPDATE organizacion SET estado_suscripcion = 'suspendido' WHERE codigo = 'acme'")
		shop.failRun("403: Organisation suspended")
		centre.exec("UPDATE organizacion SET estado_suscripcion = 'activo', sincronizacion_habilitada = false")
		shop.failRun("403: Sync is disabled")
		centre.exec("UPDATE organizacion SET sincronizacion_habilitada = true WHERE codigo = 'acme'")
		shop.run()

		_, err = centre.Sync.RevokeKey(t.Context(), operator, shop.key.ID)
		apptest.Must(t, err)
		shop.failRun("401: The sync key is unknown or revoked")
		second.run()
		_, err = centre.Sync.RevokeKeys(t.Context(), operator, "acme")
		apptest.Must(t, err)
		second.failRun("401")
		centre.add(ana)
		apptest.Equal(t, "enabled with no key", centre.Row(ana).Edges.Organizacion.SincronizacionHabilitada, false)
	})
}

func TestAnErasureAtTheCentreDeactivatesAShopsAdministrator(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := shop.hire(luis)
		shop.run()
		shop.promote(id, "ADMIN")
		centre.erase(id)
		shop.run()
		apptest.Equal(t, "active", shop.active(id), false)
	})
}

func TestAHugeCounterStopsNoDeactivation(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := centre.hire(luis)
		shop.run()
		hostile := centre.keyOnly()
		raised := usersync.Replica{ID: id, Deactivations: map[string]usersync.DeactivationCount{"central": {Lifted: 1<<40 + 1000}}}
		apptest.Equal(t, "refused", len(hostile.send(centre, raised).Refused), 0)
		centre.setActive(id, false)
		shop.run()
		apptest.Equal(t, "active", shop.active(id), false)
	})
}
