package usersync_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

func TestConcurrentEditsMergeByFieldWhateverTheClocks(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := centre.add(ana)
		shop.run()
		shop.Time.Advance(1000 * time.Hour)
		centre.edit(id, account.ProfileEdit{Name: new("Central"), Phone: new("111")})
		shop.edit(id, account.ProfileEdit{Name: new("Tienda"), DNI: new("222")})
		shop.run()
		want := person.Profile{Email: ana, Name: "Central", Surname: "Ruiz", Phone: "111", DNI: "222"}
		for _, side := range []site{centre, shop.site} {
			apptest.Equal(t, "profile", side.profile(id), want)
			side.expectLog("pull create exitoso", "bidireccional update parcial", "pull update exitoso")
			apptest.Equal(t, "message", side.log()[1].MensajeError, "nombre: a concurrent change won")
		}
		shop.Time.Advance(-2000 * time.Hour)
		shop.edit(id, account.ProfileEdit{Name: new("Después")})
		shop.run()
		apptest.Equal(t, "an edit made after seeing the centre's", centre.profile(id).Name, "Después")
	})
}

func TestShopsConvergeThroughTheCentre(t *testing.T) {
	linked(t, func(t *testing.T, centre site, first shop) {
		second := centre.openShop(dbtest.SQLite(t))
		id := first.add(ana)
		first.run()
		second.run()
		first.edit(id, account.ProfileEdit{Name: new("Alba"), Phone: new("111")})
		second.edit(id, account.ProfileEdit{Name: new("Berta"), DNI: new("222")})
		first.run()
		second.run()
		first.run()
		for _, side := range []site{centre, first.site, second.site} {
			apptest.Equal(t, "profile", side.profile(id), person.Profile{Email: ana, Name: "Berta", Surname: "Ruiz", Phone: "111", DNI: "222"})
		}
	})
}

func TestDeactivationWinsAndEndsSessions(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := centre.add(ana)
		shop.run()
		shop.setActive(id, false)
		centre.setActive(id, false)
		centre.setActive(id, true)
		session := centre.NewSession(ana)
		shop.run()
		apptest.Equal(t, "active somewhere", centre.active(id) || shop.active(id), false)
		centre.setActive(id, true)
		centre.Refresh(session.RefreshToken).Refused(401, fault.SessionInvalid)
		shop.run()
		apptest.Equal(t, "activated after seeing it", shop.active(id), true)
	})
}

func TestADeactivationCountsEvenIfItLeavesTheStateAsItWas(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		for email, sides := range map[string][2]site{ana: {centre, shop.site}, luis: {shop.site, centre}} {
			here, there := sides[0], sides[1]
			id := there.add(email)
			session := there.NewSession(email)
			shop.run()
			here.setActive(id, false)
			here.setActive(id, true)
			shop.run()
			there.Refresh(session.RefreshToken).Refused(401, fault.SessionInvalid)
			there.NewSession(email)

			here.setActive(id, false)
			shop.run()
			here.setActive(id, true)
			here.setActive(id, false)
			there.setActive(id, true)
			shop.run()
			apptest.Equal(t, "active somewhere", here.active(id) || there.active(id), false)
		}
	})
}

func TestATakenEmailFailsAloneAndIsRetried(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		theirs, ours, bystander := centre.add(ana), shop.add(ana), shop.add(luis)
		for range 2 {
			apptest.Equal(t, "stuck", shop.run().Stuck, 2)
		}
		for _, side := range []site{centre, shop.site} {
			// Sorted, since different accounts travel in no fixed order.
			outcomes := strings.Join(slices.Sorted(slices.Values(side.outcomes())), ", ")
			apptest.Equal(t, "sync log", outcomes, "pull create fallido, push create exitoso, push create fallido")
			apptest.Equal(t, "failures", side.failures(), 2)
		}
		apptest.Equal(t, "merged", centre.has(ours) || shop.has(theirs), false)
		apptest.Equal(t, "the next account arrived", centre.has(bystander), true)
		status, err := shop.Sync.Status(t.Context(), operator)
		apptest.Must(t, err)
		if len(status.Link.Problems) != 2 || !strings.HasPrefix(status.Link.Problems[0].Error, "correo: ") {
			t.Errorf("problems: %v", status.Link.Problems)
		}

		shop.edit(ours, account.ProfileEdit{Email: new("otra@example.com")})
		apptest.Equal(t, "stuck", shop.run().Stuck, 0)
		apptest.Equal(t, "arrived", centre.has(ours) && shop.has(theirs), true)
	})
}

func TestARefusedFieldDoesNotHoldUpADeactivation(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := shop.add(ana)
		shop.run()
		stranger := centre.Create("", person.New{Profile: person.Profile{Email: luis}})
		shop.edit(id, account.ProfileEdit{Email: new(luis)})
		shop.exec("UPDATE cuenta_usuario SET nombre_usuario = 'con espacios'")
		shop.setActive(id, false)
		apptest.Equal(t, "stuck", shop.run().Stuck, 1)
		apptest.Equal(t, "profile", centre.profile(id), person.Profile{Email: ana, Name: "Ana", Surname: "Ruiz"})
		apptest.Equal(t, "active", centre.active(id), false)
		centre.expectLog("push create exitoso", "push update parcial", "push update fallido")

		centre.erase(stranger)
		shop.run()
		apptest.Equal(t, "email once it is free", centre.profile(id).Email, luis)
	})
}

func TestAnErasureThatTheDatabaseRefusesBlocksNothing(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := shop.add(ana)
		shop.run()
		centre.exec("CREATE TABLE pedido (cliente_id uuid REFERENCES cliente (id))")
		centre.exec("INSERT INTO pedido SELECT id FROM cliente")
		shop.erase(id)
		next := shop.add(luis)
		apptest.Equal(t, "report", shop.run(), usersync.RunReport{Sent: 1, Stuck: 1})
		apptest.Equal(t, "both are at the centre", centre.has(id) && centre.has(next), true)
		centre.exec("DELETE FROM pedido")
		shop.run()
		apptest.Equal(t, "still there", centre.has(id), false)
	})
}

// Someone who registers another's email must not be let in because its owner proved it at a shop.
func TestVerificationNeverVouchesForAPassword(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		shop.Register(ana).Expect(201)
		shop.Register(luis).Expect(201)
		shop.run()
		centre.Post("/auth/forgot-password", apptest.JSON{"email": ana}).OK()
		centre.Post("/auth/reset-password", apptest.JSON{"token": centre.Mail.Wait(t, ana, mail.Reset).Token(), "new_password": "Distinta-1357"}).OK()
		shop.Post("/auth/verify-email", apptest.JSON{"token": shop.Mail.Wait(t, luis, mail.Verify).Token()}).OK()
		shop.run()
		shop.Login(ana, apptest.Password).Refused(403, fault.EmailNotVerified)
		apptest.Equal(t, "state where there is no password", centre.Row(luis).Estado, "ACTIVA")
	})
}

func TestPushOnly(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		ours, theirs := shop.add(ana), centre.add(luis)
		shop.run()
		centre.edit(ours, account.ProfileEdit{Name: new("Central"), Phone: new("111")})
		shop.run()
		shop.edit(ours, account.ProfileEdit{Name: new("Tienda")})
		shop.run()
		apptest.Equal(t, "centre", centre.profile(ours), person.Profile{Email: ana, Name: "Tienda", Surname: "Ruiz", Phone: "111"})
		apptest.Equal(t, "pulled", shop.has(theirs) || shop.profile(ours).Phone != "", false)
	}, "AUTH_SYNC_DIRECTION=push")
}

func TestPullOnly(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		ours, theirs := shop.add(ana), centre.add(luis)
		shop.run()
		shop.edit(theirs, account.ProfileEdit{Name: new("Tienda")})
		shop.run()
		apptest.Equal(t, "pushed", centre.has(ours) || centre.profile(theirs).Name != "Ana", false)
		centre.edit(theirs, account.ProfileEdit{Name: new("Central")})
		shop.run()
		apptest.Equal(t, "name", shop.profile(theirs).Name, "Central")
		centre.expectLog("pull create exitoso", "pull update exitoso")
	}, "AUTH_SYNC_DIRECTION=pull")
}

func TestAnEmailOfTheShopsOwnCustomerIsTakenInAnyCapitals(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := centre.add(ana)
		shop.run()
		shop.Write(func(tx *database.Tx) error {
			return tx.Cliente.Create().SetNombre("Luis").SetApellido("Vega").SetEmail("Luis@Example.com").Exec(t.Context())
		})
		centre.edit(id, account.ProfileEdit{Email: new(luis)})
		apptest.Equal(t, "stuck accounts", shop.run().Stuck, 1)
		apptest.Equal(t, "the email at the shop", shop.profile(id).Email, ana)
	})
}
