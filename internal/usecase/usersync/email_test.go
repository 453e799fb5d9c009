package usersync_test

import (
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
	"github.com/portero-auth/portero/internal/usecase/account"
)

func TestAChangeOfEmailTravelsAndSoDoesItsUndoing(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		const stolen = "thief@example.com"
		user := shop.Customer(ana)
		shop.run()
		user.Post("/auth/me/email", apptest.JSON{"email": stolen, "password": apptest.Password}).OK()
		shop.Post("/auth/confirm-email", apptest.JSON{"token": shop.Mail.Wait(t, stolen, mail.ConfirmEmail).Token()}).OK()
		shop.run()

		centre.Post("/auth/forgot-password", apptest.JSON{"email": stolen}).OK()
		centre.Post("/auth/reset-password", apptest.JSON{"token": centre.Mail.Wait(t, stolen, mail.Reset).Token(), "new_password": apptest.Password}).OK()
		thief := centre.NewSession(stolen)
		centre.Register(ana).Refused(409, fault.EmailAlreadyExists)
		planted := passkeytest.New(centre.Service).AddTo(thief.Client)

		shop.Post("/auth/revert-email", apptest.JSON{"token": shop.Mail.Wait(t, ana, mail.RevertEmail).Token()}).OK()
		shop.run()
		apptest.Equal(t, "the email at the centre", centre.profile(user.ID).Email, ana)
		thief.Get("/auth/me").Refused(401, fault.SessionInvalid)
		centre.Login(ana, apptest.Password).Refused(401, fault.InvalidCredentials)
		planted.Login().Refused(401, fault.InvalidCredentials)
	})
}

func TestAnAddressLeftAtAnotherInstallationIsFreeAfterSevenDays(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		user := shop.Customer(ana)
		shop.run()
		shop.edit(user.ID, account.ProfileEdit{Email: new("moved@example.com")})
		shop.run()
		centre.Register(ana).Refused(409, fault.EmailAlreadyExists)
		centre.Time.Advance(7 * 24 * time.Hour)
		centre.Register(ana).Expect(201)
	})
}
