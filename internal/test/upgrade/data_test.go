package upgrade

import (
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/webhooktest"
	"github.com/portero-auth/portero/internal/usecase/report"
)

func TestReleasedDataOpensWhole(t *testing.T) {
	t.Parallel()
	for _, folder := range releases(t) {
		for _, d := range dialects {
			t.Run(filepath.Base(folder)+"/"+d.name, func(t *testing.T) {
				t.Parallel()
				apptest.Equal(t, "tables that the fixture leaves empty", strings.Join(honour(t, d, folder), " "), "")
			})
		}
	}
}

// emptyAtRest are the tables that hold rows only while a program runs, or after a day of heavy use.
var emptyAtRest = []string{"excepcion_log", "log_autenticacion_guarda", "river_leader", "river_notification", "resumen_corte", "sqlite_sequence"}

// upgraded migrates a database, checks that each row is still there, and returns the tables that had none.
func upgraded(t *testing.T, cfg config.Database, at time.Time) (empty []string) {
	db := dbtest.Open(t, cfg)
	before := map[string][]string{} // by the query that reads a table's old columns
	for _, table := range dbtest.Tables(t, db) {
		columns, rows := dbtest.Query(t, db, `SELECT * FROM "`+table+`"`)
		if len(rows) == 0 && !slices.Contains(emptyAtRest, table) {
			empty = append(empty, table)
		}
		query := `SELECT "` + strings.Join(columns, `", "`) + `" FROM "` + table + `"`
		before[query] = lines(t, db, query)
	}
	_, err := migrate.Apply(t.Context(), db)
	apptest.Must(t, err)
	for query, rows := range before {
		if strings.Contains(query, `FROM "resumen_`) {
			continue // held against the log below, since a migration may clear them to count anew
		}
		after := lines(t, db, query)
		for _, row := range rows {
			if !slices.Contains(after, row) {
				t.Errorf("%s\nlost the row %q", query, row)
			}
		}
	}
	checkSummaries(t, db, at)
	return empty
}

func lines(t *testing.T, db *database.DB, query string) (all []string) {
	_, rows := dbtest.Query(t, db, query)
	for _, row := range rows {
		all = append(all, strings.Join(row, "|"))
	}
	return all
}

// honour upgrades a fixture, and uses everything that was held at the moment of its recording.
func honour(t *testing.T, d dialect, folder string) (emptyTables []string) {
	was, centreData, shopData := d.held(t, folder), d.restore(t, folder, "centre"), d.restore(t, folder, "shop")
	emptyTables = upgraded(t, centreData, was.At)
	upgraded(t, shopData, was.At)
	subscriber, provider, settings := d.surroundings(t)
	toldApp := d.listenAsApp(t)
	s := apptest.StartAt(t, was.At, centreData, settings...)
	const fresh = "Distinta-9753"

	apptest.Eventually(t, "a released account to be found by its DNI", func() bool {
		found, err := s.Reports.Users(t.Context(), apptest.Operator, 0, report.UserFilter{Search: signedIn + " 42799662"})
		return err == nil && found.Total == 1
	})
	s.As(was.Access).Get("/auth/me").OK().Has("email", signedIn)
	apptest.Equal(t, "the browser's account page", strings.Contains(string(s.With("Cookie", was.Cookies).Get("/account").OK().Body), "Pérez"), true)
	if feed := s.As(feedKey).Get("/auth/revocations?cursor=" + was.FeedCursor).OK(); filepath.Base(folder) == "format-1" {
		feed.Has("sessions.#", "1")
	} else {
		feed.Has("sessions.#", "3") // with both of putOut's
		was.Format2.honour(t, s, toldApp)
	}
	s.Refresh(was.LoggedOut).Refused(http.StatusUnauthorized, fault.SessionInvalid)
	s.With("Idempotency-Key", lostResponseKey).Refresh(was.Retriable).OK()
	current := s.Refresh(was.Refresh).OK()
	s.As(current.Field("access_token")).
		Post("/auth/change-password", apptest.JSON{"current_password": apptest.Password, "new_password": earlierPassword}).
		Refused(http.StatusBadRequest, fault.PasswordReused)
	s.Time.Advance(11 * time.Second)
	s.Refresh(was.Spent).Refused(http.StatusUnauthorized, fault.SessionInvalid)
	s.Refresh(current.Field("refresh_token")).Refused(http.StatusUnauthorized, fault.SessionInvalid)

	s.Post("/auth/verify-email", apptest.JSON{"token": was.VerifyLink}).OK()
	s.Login(unverified, apptest.Password).OK()
	for email, link := range map[string]string{resetting: was.ResetLink, awaiting: s.Mail.Wait(t, awaiting, mail.Reset).Token()} {
		s.Post("/auth/reset-password", apptest.JSON{"token": link, "new_password": fresh}).OK()
		s.Login(email, fresh).OK()
	}
	apptest.Eventually(t, "the queued event", func() bool {
		return slices.ContainsFunc(subscriber.All(), func(event webhooktest.Event) bool { return event.Data["email"] == "announced@example.com" })
	})

	s.Login(locked, apptest.Password).Refused(http.StatusForbidden, fault.AccountLocked)
	s.As(was.TempToken).Post("/auth/change-password", apptest.JSON{"new_password": fresh}).OK()
	s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": was.MFAToken, "code": mfatest.New(s, was.TOTPSecret).Next()}).OK()
	s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": s.Login(withFactor, apptest.Password).Field("mfa_token"), "code": was.RecoveryCode}).OK()
	rights := s.NewSession(cashier).Get("/auth/me/permissions").OK().Has("roles", `["CAJERO","SOPORTE"]`)
	apptest.Equal(t, "a service's own permission", strings.Contains(string(rights.Body), "pos:refund"), true)

	shop := apptest.StartAt(t, s.Time.Now(), shopData, "AUTH_SYNC_URL="+s.URL, "AUTH_SYNC_KEY="+was.SyncKey)
	apptest.Eventually(t, "the changes that sync had yet to carry", func() bool {
		_, _ = shop.Sync.Run(t.Context(), apptest.Operator) // its own loop may have the turn
		return strings.Contains(s.Dump(), atShop) && strings.Contains(shop.Dump(), "announced@example.com")
	})
	apptest.Equal(t, "the erased person is back", strings.Contains(shop.Dump()+s.Dump(), erased), false)

	// The provider's tokens tell the machine's time. Under another email, only the link can find the account.
	s.Time.Advance(max(0, time.Since(s.Time.Now())))
	s.As(signInThrough(t, provider, s.Client, "renamed@example.com").OK().Field("access_token")).Get("/auth/me").OK().Has("email", linked)
	return emptyTables
}
