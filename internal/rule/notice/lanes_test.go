package notice_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/mailtest"
)

const ana = "ana@example.com"

func invite(s *apptest.Service, count int) {
	s.Write(func(tx *database.Tx) error {
		account, err := tx.CuentaUsuario.Query().First(s.T.Context())
		for i := 0; i < count && err == nil; i++ {
			err = s.Accounts.Mailer.Send(s.T.Context(), tx, account, mail.Message{Kind: mail.Invite, To: fmt.Sprintf("guest%d@example.com", i), Token: "t", ValidFor: time.Hour})
		}
		return err
	})
}

func askForReset(s *apptest.Service) {
	s.Post("/auth/forgot-password", apptest.JSON{"email": ana}).OK()
}

// stalling is a server that keeps each invitation waiting until release is called.
func stalling(t *testing.T) (server *mailtest.Server, stalled *atomic.Int32, release func()) {
	stalled = &atomic.Int32{}
	held, release := context.WithCancel(t.Context())
	return mailtest.StartWith(t, mailtest.Options{Refuse: func(to string) error {
		if to != ana {
			stalled.Add(1)
			<-held.Done()
		}
		return nil
	}}), stalled, release
}

func TestAResetPassesInvitationsThatAreStuck(t *testing.T) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		server, stalled, release := stalling(t)
		s := apptest.Start(t, cfg, "AUTH_SMTP_URL="+server.URL()+"?connections=3&timeout=10m")
		s.Customer(ana)
		invite(s, 20)
		apptest.Eventually(t, "two stuck invitations", func() bool { return stalled.Load() >= 2 })
		askForReset(s)
		server.Wait(t, ana, mail.Reset)
		apptest.Equal(t, "connections taken by invitations", stalled.Load(), 2)
		release()
		apptest.Eventually(t, "every mail", func() bool { return len(server.All()) == 21 })
	})
}

func TestWithOneConnectionAResetGoesNext(t *testing.T) {
	t.Parallel()
	server, stalled, release := stalling(t)
	s := apptest.Start(t, dbtest.SQLite(t), "AUTH_SMTP_URL="+server.URL()+"?connections=1&timeout=10m")
	s.Customer(ana)
	invite(s, 20)
	apptest.Eventually(t, "a stuck invitation", func() bool { return stalled.Load() == 1 })
	askForReset(s)
	waitUntilRunning(s, "mail-awaited")
	apptest.Equal(t, "mail sent over a second connection", len(server.All()), 0)
	release()
	server.Wait(t, ana, mail.Reset)
	apptest.Equal(t, "the second mail", server.All()[1].Kind, mail.Reset)
}

func waitUntilRunning(s *apptest.Service, queue string) {
	apptest.Eventually(s.T, "a job of "+queue, func() bool {
		jobs, err := s.Outbox.List(s.T.Context(), outbox.Filter{Queue: queue, States: []outbox.State{outbox.Running}})
		return err == nil && len(jobs) > 0
	})
}

func TestInstancesShareOnePace(t *testing.T) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		var mu sync.Mutex
		var last time.Time
		server := mailtest.StartWith(t, mailtest.Options{Greeted: func(string) {
			mu.Lock()
			defer mu.Unlock()
			last = time.Now()
		}})
		setting := "AUTH_SMTP_URL=" + server.URL() + "?per_minute=300"
		s := apptest.Start(t, cfg, setting)
		apptest.Start(t, cfg, setting)
		s.Customer(ana)
		began := time.Now()
		invite(s, 16)
		apptest.Eventually(t, "every mail", func() bool { return len(server.All()) == 16 })
		mu.Lock()
		defer mu.Unlock()
		// A slow machine can only make this longer.
		if took := last.Sub(began); took < 3*time.Second {
			t.Errorf("16 mails at 5 a second took %s", took)
		}
	})
}

func TestAStopDoesNotWaitForThePace(t *testing.T) {
	t.Parallel()
	server := mailtest.Start(t)
	s := apptest.Start(t, dbtest.SQLite(t), "AUTH_SMTP_URL="+server.URL()+"?per_minute=1")
	s.Customer(ana)
	invite(s, 3)
	server.Wait(t, "", mail.Invite)
	waitUntilRunning(s, "mail-bulk")
	apptest.Must(t, s.Outbox.Stop(t.Context()))
	untried, err := s.Outbox.List(t.Context(), outbox.Filter{Kind: "mail", States: []outbox.State{outbox.Pending}})
	apptest.Must(t, err)
	apptest.Equal(t, "mail that is still to be tried", len(untried), 2)
}
