package usersync_test

import (
	"sync"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

func TestALinkThatIsDownShowsAndLosesNothing(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		shop.down.Store(true)
		id := shop.add(ana)
		shop.failRun("502")
		shop.failRun("502")
		shop.Login(ana, apptest.Password).OK()
		apptest.Equal(t, "failures", shop.failures(), 2)
		shop.down.Store(false)
		shop.run()
		apptest.Equal(t, "arrived", centre.has(id), true)
		apptest.Equal(t, "failures", shop.failures(), 0)
		shop.expectLog("push create pendiente", "push create exitoso")
	})
}

func TestALostAnswerRepeatsNothingAndLosesNothing(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		id := shop.add(ana)
		shop.run()
		shop.edit(id, account.ProfileEdit{Name: new("Primera"), Phone: new("111")})
		shop.setActive(id, false)
		shop.deaf.Store(true)
		shop.failRun("504")
		shop.failRun("504")
		shop.deaf.Store(false)
		centre.setActive(id, true)
		shop.edit(id, account.ProfileEdit{Name: new("Segunda")})
		shop.run()
		apptest.Equal(t, "name", centre.profile(id).Name, "Segunda")
		apptest.Equal(t, "active", centre.active(id) && shop.active(id), true)
		centre.expectLog("push create exitoso", "push update exitoso", "bidireccional update exitoso", "pull update exitoso")
		shop.expectLog("push create exitoso", "push update exitoso", "push update pendiente", "bidireccional update exitoso", "pull update exitoso")
	})
}

func TestARestoredCentreGetsBackWhatItLost(t *testing.T) {
	t.Parallel()
	centre := site{Service: apptest.Start(t, dbtest.SQLite(t)), t: t}
	shop := centre.openShop(dbtest.SQLite(t))
	erased := shop.add(luis)
	shop.run()
	backup := config.Database{File: t.TempDir() + "/backup.db"}
	apptest.Must(t, centre.DB.Backup(t.Context(), backup.File))
	added := shop.add(ana)
	shop.erase(erased)
	shop.run()

	restored := site{Service: apptest.Start(t, backup), t: t}
	since := restored.add("nueva@example.com")
	shop.pointAt(restored)
	shop.run()
	apptest.Equal(t, "added, erased, and new since", [3]bool{restored.has(added), restored.has(erased), shop.has(since)}, [3]bool{true, false, true})
}

func TestAutomaticRuns(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		ours := shop.add(ana)
		apptest.Eventually(t, "the push", func() bool { return centre.has(ours) })
		centre.add(luis)
		apptest.Eventually(t, "the pull", func() bool { return len(centre.log()) == 2 })
		apptest.Equal(t, "kinds", centre.log()[0].TipoSincronizacion+" "+centre.log()[1].TipoSincronizacion, "push_auto pull_auto")
	}, "AUTH_SYNC_AUTO=true")
}

func TestScheduledRunsAndSilentShops(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		apptest.Eventually(t, "the run at the start", func() bool {
			status, err := shop.Sync.Status(t.Context(), operator)
			return err == nil && status.Link.LastSuccess != nil
		})
		centre.add(ana)
		apptest.Equal(t, "failures", centre.failures(), 0)
		centre.Time.Advance(4 * time.Hour)
		apptest.Equal(t, "failures after three missed runs", centre.failures(), 1)
		shop.Time.Advance(time.Hour)
		apptest.Eventually(t, "the next run", func() bool { return len(centre.log()) == 1 })
		apptest.Equal(t, "kind", centre.log()[0].TipoSincronizacion, "scheduled")
		apptest.Equal(t, "failures", centre.failures(), 0)
	}, "AUTH_SYNC_INTERVAL=1h")
}

func TestRunsTakeTurns(t *testing.T) {
	linked(t, func(t *testing.T, centre site, shop shop) {
		shop.run()
		shop.add(ana)
		// A killed process left its turn behind.
		shop.Write(func(tx *database.Tx) error {
			return tx.EstadoSincronizacion.Update().SetTurnoHasta(shop.Time.Now().Add(5 * time.Second)).Exec(t.Context())
		})
		var running sync.WaitGroup
		var reports [4]usersync.RunReport
		for i := range reports {
			running.Go(func() {
				var err error
				if reports[i], err = shop.Sync.Run(t.Context(), operator); err != nil {
					t.Error(err)
				}
			})
		}
		shop.Time.Advance(time.Minute)
		running.Wait()
		apptest.Equal(t, "times sent", reports[0].Sent+reports[1].Sent+reports[2].Sent+reports[3].Sent, 1)
		centre.expectLog("push create exitoso")
	})
}
