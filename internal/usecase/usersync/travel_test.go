package usersync_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/usersync"
	"github.com/portero-auth/portero/schema"
)

func TestPeopleTravelWithoutTheirPasswords(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		customer, employee := shop.add(ana), centre.hire(luis)
		apptest.Equal(t, "report", shop.run(), usersync.RunReport{Sent: 1, Received: 1})
		apptest.Equal(t, "customer", centre.profile(customer), shop.profile(customer))
		apptest.Equal(t, "employee", shop.profile(employee), centre.profile(employee))
		apptest.Equal(t, "type", shop.Row(luis).TipoUsuario, "EMPLEADO")
		lacks(t, "the link", shop.carried.String(), shop.Row(ana).PasswordHash, centre.Row(luis).PasswordHash)

		arrived := centre.Row(ana)
		apptest.Equal(t, "tenant", arrived.Edges.Organizacion.Codigo, "acme")
		apptest.Equal(t, "sincronizado_desde", arrived.SincronizadoDesde, "acme-1")
		for _, row := range []*ent.CuentaUsuario{arrived, shop.Row(ana)} {
			if tenant := row.Edges.Organizacion; row.FechaUltimaSincronizacion == nil || tenant.UltimaSincronizacion == nil || !tenant.SincronizacionHabilitada {
				t.Errorf("the sync is not recorded in %v of %v", row, tenant)
			}
		}
		centre.Login(ana, apptest.Password).Refused(401, fault.InvalidCredentials)
		centre.Post("/auth/forgot-password", apptest.JSON{"email": ana}).OK()
		token := centre.Mail.Wait(t, ana, mail.Reset).Token()
		centre.Post("/auth/reset-password", apptest.JSON{"token": token, "new_password": "Distinta-1357"}).OK()
		centre.Login(ana, "Distinta-1357").OK()

		apptest.Equal(t, "a second run", shop.run(), usersync.RunReport{})
		shop.Login(ana, apptest.Password).OK()
		for _, side := range []site{centre, shop.site} {
			side.expectLog("push create exitoso", "pull create exitoso")
		}
	})
}

func TestBothLogsHoldTheSameRow(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := shop.add(ana)
		shop.run()
		admin := shop.Employee("", luis, "SUPER_ADMIN")
		shop.edit(id, account.ProfileEdit{Name: new("Ana María")})
		shop.NewSession(ana).Post("/api/v1/sync/run", nil).Refused(403, fault.Forbidden)
		admin.Post("/api/v1/sync/run", nil).OK().Has("enviadas", "1")
		admin.Get("/api/v1/sync/status").OK().Has("enlace.retenidas", "1").Has("enlace.por_enviar", "0")

		for _, side := range []site{centre, shop.site} {
			created, updated := side.log()[0], side.log()[1]
			apptest.Equal(t, "operator", created.Operador, operator.Operator)
			apptest.Equal(t, "id", updated.ID, centre.log()[1].ID)
			apptest.Equal(t, "account", updated.UsuarioID, id)
			apptest.Equal(t, "kind", updated.TipoSincronizacion, "manual")
			apptest.Equal(t, "fields", fmt.Sprint(updated.CamposSincronizados), "[nombre]")
			apptest.Equal(t, "change", updated.CambiosDetectados["nombre"], schema.Cambio{Antes: "Ana", Despues: "Ana María"})
			if len(updated.HashDespues) != 64 || updated.HashAntes != created.HashDespues || updated.HashAntes == updated.HashDespues || updated.DuracionMs < 1 {
				t.Errorf("hashes or duration are wrong in %v after %v", updated, created)
			}
		}
		apptest.Equal(t, "executor", *shop.log()[1].UsuarioEjecutorID, admin.ID)
		row := centre.log()[1]
		apptest.Equal(t, "ends", [2]int{*row.ClienteOrigenID, *row.ClienteDestinoID}, [2]int{centre.Row(ana).OrganizacionID, 1})

		centre.Time.Advance(centre.Config.AuditRetained + time.Hour)
		centre.edit(id, account.ProfileEdit{Name: new("Anita")})
		shop.run()
		_, err := centre.Outbox.RunNow(t.Context(), "purge-sync-log")
		apptest.Must(t, err)
		centre.expectLog("pull update exitoso")
	})
}

func TestAChangedEmailVoidsLinksAndTellsTheOldAddress(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := centre.add(ana)
		shop.run()
		centre.Post("/auth/forgot-password", apptest.JSON{"email": ana}).OK()
		token := centre.Mail.Wait(t, ana, mail.Reset).Token()
		shop.edit(id, account.ProfileEdit{Email: new("nueva@example.com")})
		shop.run()
		centre.Mail.Wait(t, ana, mail.EmailChanged)
		centre.Post("/auth/reset-password", apptest.JSON{"token": token, "new_password": "Distinta-1357"}).Expect(400)
		centre.Login("nueva@example.com", apptest.Password).OK()
	})
}

func TestDeletingAndRestoringTravel(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := centre.hire(luis)
		shop.run()
		apptest.Must(t, centre.Accounts.Delete(t.Context(), operator, id))
		shop.run()
		apptest.Equal(t, "deleted", shop.Row(luis).EsEliminado && shop.Row(luis).Estado == "INACTIVA", true)
		apptest.Must(t, shop.Accounts.Restore(t.Context(), operator, id))
		shop.run()
		apptest.Equal(t, "restored", centre.active(id), true)
		centre.expectLog("pull create exitoso", "pull delete exitoso", "push update exitoso")
	})
}

func TestOtherProgramsWritesAreSeen(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		customer, employee := centre.add(ana), centre.hire(luis)
		shop.run()
		centre.exec("UPDATE cliente SET telefono = '555'")
		shop.exec("UPDATE empleado SET dni = '42', activo = false")
		shop.run()
		apptest.Equal(t, "phone", shop.profile(customer).Phone, "555")
		apptest.Equal(t, "dni", centre.profile(employee).DNI, "42")
		apptest.Equal(t, "active", centre.active(employee), false)
		centre.exec("DELETE FROM cliente")
		shop.run()
		apptest.Equal(t, "deleted by cascade", shop.has(customer), false)
		for _, row := range centre.log() {
			lacks(t, "the centre's log", row.String(), ana)
		}
	})
}

func TestLoginsAndOtherTenantsQueueNothing(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", nil)
		s.Create("acme", person.New{Profile: person.Profile{Email: ana}})
		_, err := s.Sync.IssueKey(t.Context(), operator, "acme", "")
		apptest.Must(t, err)
		s.NewSession(ana)
		for range 6 {
			s.Login(ana, "Equivocada-1")
		}
		apptest.Equal(t, "state", s.Row(ana).Estado, "BLOQUEADA")
		s.Customer(luis)
		apptest.Equal(t, "queued", s.DB.CambioSincronizacion.Query().CountX(t.Context()), 0)
		s.Create("acme", person.New{Profile: person.Profile{Email: "eva@example.com"}})
		apptest.Equal(t, "a new account is queued", s.DB.CambioSincronizacion.Query().ExistX(t.Context()), true)
	})
}

func TestAChangeThatCommitsLateIsNotMissed(t *testing.T) {
	t.Parallel()
	centre := site{Service: apptest.Start(t, dbtest.Postgres(t)), t: t}
	shop := centre.openShop(dbtest.SQLite(t))
	early, late := centre.add(ana), centre.hire(luis)
	shop.run()
	centre.Write(func(tx *database.Tx) error {
		apptest.Must(t, tx.Empleado.Update().SetNombre("Lento").Exec(t.Context()))
		centre.edit(early, account.ProfileEdit{Name: new("Rápida")})
		shop.run()
		apptest.Equal(t, "the later write", shop.profile(early).Name, "Rápida")
		return nil
	})
	shop.run()
	apptest.Equal(t, "the earlier write", shop.profile(late).Name, "Lento")
}

func TestManyLargeAccountsTravelInBatches(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		const each = 210
		long := strings.Repeat("<", 100) // six bytes each in JSON
		for i, side := range []site{centre, shop.site} {
			for n := range each {
				profile := person.Profile{Email: fmt.Sprintf("p%d.%d@example.com", i, n), Name: long, Surname: long}
				side.Create(side.tenant, person.New{Profile: profile})
			}
		}
		apptest.Equal(t, "sent", shop.run().Sent, each)
		for _, side := range []site{centre, shop.site} {
			apptest.Equal(t, "accounts", side.DB.CuentaUsuario.Query().CountX(t.Context()), 2*each)
			apptest.Equal(t, "log rows", len(side.log()), 2*each)
		}
		apptest.Equal(t, "a second run", shop.run(), usersync.RunReport{})
	})
}

func TestAnErasureTravelsAndIsFinal(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		other := centre.openShop(dbtest.SQLite(t))
		id := shop.add(ana)
		shop.edit(id, account.ProfileEdit{Surname: new("Quispe")})
		shop.run()
		other.run()
		hash := shop.log()[0].HashDespues
		other.edit(id, account.ProfileEdit{Name: new("Resucitada")})
		shop.erase(id)
		lacks(t, "the shop before it syncs", shop.Dump(), ana, "Quispe", hash)
		shop.run()
		other.run()
		shop.run()
		for _, side := range []site{centre, shop.site, other.site} {
			apptest.Equal(t, "still there", side.has(id), false)
			lacks(t, "the database", side.Dump(), ana, "Quispe", "Resucitada", hash)
		}
		shop.expectLog("push create exitoso", "push delete exitoso")
	})
}
