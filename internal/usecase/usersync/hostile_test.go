package usersync_test

import (
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

type counts = map[string]usersync.DeactivationCount

// attacks are the ways in which a key might put an account out of use. The erasure is last, since nothing follows it.
func attacks(id uuid.UUID) []usersync.Replica {
	return []usersync.Replica{
		{ID: id, Deactivations: counts{uuid.NewString(): {Made: 1, Lifted: 1}}},
		{ID: id, Fields: map[string]usersync.VersionedValue{"es_eliminado": {Value: "true", Centre: 9}}},
		{ID: id, Deactivations: counts{uuid.NewString(): {Made: 1}}},
		{ID: id, Deactivations: counts{"central": {Made: 9, Hearsay: -9}}},
		{ID: id, Erased: true},
	}
}

func TestNoShopPutsOutAnotherInstallationsAdministrator(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		global, own, centres := shop.hire(luis), shop.hire(ana), centre.hire("eva@example.com")
		shop.run()
		shop.promote(global, "ADMIN")
		shop.promote(own, "JEFA", "GESTIONAR_ROLES")
		centre.promote(centres, "JEFA", "GESTIONAR_ROLES")
		hostile := centre.keyOnly()

		for id, session := range map[uuid.UUID]apptest.User{
			global: shop.NewSession(luis), own: shop.NewSession(ana), centres: centre.NewSession("eva@example.com"),
		} {
			for _, attack := range attacks(id) {
				hostile.send(centre, attack)
				shop.run()
				session.Get("/auth/me").OK()
			}
		}
		apptest.Equal(t, "left for the shop's operator to see", shop.run().Stuck, 2)
	})
}

func TestAShopStillDeactivatesStaffWhoAdministerNothing(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := shop.hire(luis)
		shop.run()
		shop.promote(id, "CAJERO", "pos:refund")
		centre.keyOnly().send(centre, usersync.Replica{ID: id, Deactivations: counts{uuid.NewString(): {Made: 1}}})
		shop.run()
		apptest.Equal(t, "active", shop.active(id), false)
	})
}

func TestTheCentresDeactivationAlwaysArrives(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		hostile, nothing := centre.keyOnly(), func(uuid.UUID) {}
		send := func(id uuid.UUID, sent counts) { hostile.send(centre, usersync.Replica{ID: id, Deactivations: sent}) }
		for name, test := range map[string]struct{ before, after func(id uuid.UUID) }{
			"a flood of undone deactivations": {after: nothing, before: func(id uuid.UUID) {
				for range 2 {
					flood := counts{}
					for range 200 {
						flood[uuid.NewString()] = usersync.DeactivationCount{Made: 1, Lifted: 1}
					}
					send(id, flood)
				}
			}},
			"a shop deactivated first":    {after: nothing, before: func(id uuid.UUID) { send(id, counts{"central": {Made: 5}}) }},
			"a shop undoes it at once":    {before: nothing, after: func(id uuid.UUID) { send(id, counts{"central": {Made: 1, Lifted: 1}}) }},
			"a global role at the centre": {after: nothing, before: func(id uuid.UUID) { centre.promote(id, "ADMIN") }},
		} {
			id := shop.hire(uuid.NewString() + "@example.com")
			shop.run()
			shop.promote(id, "ADMIN")
			test.before(id)
			shop.run()
			apptest.Equal(t, name+": active before", shop.active(id), true)

			centre.setActive(id, false)
			test.after(id)
			shop.run()
			apptest.Equal(t, name+": active", shop.active(id), false)

			shop.setActive(id, true)
			shop.run()
			apptest.Equal(t, name+": activated at the shop", shop.active(id), true)
		}
	})
}

func TestAFloodOfOriginsCrowdsOutNoOtherShop(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id, hostile := centre.add(ana), centre.keyOnly()
		for range 50 {
			flood := counts{}
			for range 8 {
				flood[uuid.NewString()] = usersync.DeactivationCount{Made: 1, Lifted: 1}
			}
			hostile.send(centre, usersync.Replica{ID: id, Deactivations: flood})
		}
		apptest.Equal(t, "stuck", shop.run().Stuck, 0)
		shop.setActive(id, false)
		shop.run()
		apptest.Equal(t, "active", centre.active(id), false)
	})
}

func TestADeactivationArrivesEvenIfTheRestCannotBeStored(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		renamed, erased := centre.add(ana), centre.add(luis)
		shop.run()
		shop.exec("CREATE TABLE pedido (cliente_id uuid REFERENCES cliente (id))")
		shop.exec("INSERT INTO pedido SELECT id FROM cliente")
		shop.exec("CREATE UNIQUE INDEX un_dni ON cliente (dni)")
		shop.exec("UPDATE cliente SET dni = '1' WHERE email = '" + luis + "'")

		centre.edit(renamed, account.ProfileEdit{DNI: new("1")})
		centre.setActive(renamed, false)
		centre.erase(erased)
		apptest.Equal(t, "stuck", shop.run().Stuck, 2)
		apptest.Equal(t, "either is active", shop.active(renamed) || shop.active(erased), false)
	})
}

func TestAnOrderAboutTheCentresOwnAdministratorTellsAShopNothingElse(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := centre.hire(luis)
		centre.promote(id, "ADMIN")
		centre.setActive(id, false)
		apptest.Equal(t, "stuck", shop.run().Stuck, 0)
		apptest.Equal(t, "arrived", shop.has(id), false)
		lacks(t, "the link", shop.carried.String(), luis, "Vega")
	})
}

const knownDNI, knownPhone = "D4279966X", "+51987654321"

func (s site) knowCustomer(email string) {
	s.t.Helper()
	tenant, err := policy.Tenant(s.t.Context(), s.DB.Client, s.tenant, "")
	apptest.Must(s.t, err)
	s.Write(func(tx *database.Tx) error {
		return tx.Cliente.Create().SetOrganizacionID(tenant.ID).SetEmail(email).
			SetNombre("Zoila").SetApellido("Quispetupa").SetDni(knownDNI).SetTelefono(knownPhone).Exec(s.t.Context())
	})
}

func TestARegistrationFetchesNothingOfAKnownCustomer(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		const eva = "eva@example.com"
		centre.knowCustomer(ana)
		centre.knowCustomer(luis)
		shop.knowCustomer(eva)
		shop.Register(ana).Expect(201)
		centre.Post("/auth/register", apptest.JSON{
			"email": luis, "password": apptest.Password, "nombre": "A", "apellido": "B", "organizacion": centre.tenant,
		}).Expect(201)
		centre.add(eva)
		shop.run()
		// A shop's word that the mailbox was proved is worth no more than the shop.
		shop.Post("/auth/verify-email", apptest.JSON{"token": shop.Mail.Wait(t, ana, mail.Verify).Token()}).OK()
		id := shop.Row(ana).ID
		shop.edit(id, account.ProfileEdit{Name: new("Alba"), Email: new("intrusa@example.com")})
		shop.run()
		shop.run()

		lacks(t, "the link", shop.carried.String(), knownDNI, knownPhone, "Zoila", "Quispetupa")
		apptest.Equal(t, "at the centre", centre.profile(id), person.Profile{Email: ana, Name: "Alba", Surname: "Quispetupa", Phone: knownPhone, DNI: knownDNI})

		centre.Post("/auth/forgot-password", apptest.JSON{"email": ana}).OK()
		centre.Post("/auth/reset-password", apptest.JSON{"token": centre.Mail.Wait(t, ana, mail.Reset).Token(), "new_password": "Distinta-1357"}).OK()
		shop.run()
		apptest.Equal(t, "the DNI, once the mailbox is proved at the centre", shop.profile(id).DNI, knownDNI)
	})
}

func TestAGuessAtAWithheldDetailIsAnsweredAlikeRightOrWrong(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		for email, guess := range map[string]string{ana: knownDNI, luis: "00000000T"} {
			centre.knowCustomer(email)
			id := shop.add(email)
			shop.run()
			shop.edit(id, account.ProfileEdit{DNI: &guess})
			shop.run()
			apptest.Equal(t, "at the shop", shop.profile(id), person.Profile{Email: email, Name: "Ana", Surname: "Ruiz", DNI: guess})
		}
	})
}
