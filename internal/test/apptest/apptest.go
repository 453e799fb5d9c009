// Package apptest runs the whole service inside a test: a real database, listener and
// SMTP server, with a clock that the test can push ahead.
package apptest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"maps"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/app"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/mailtest"
	"github.com/portero-auth/portero/internal/test/tokentest"
)

// Service is a running service and a client of it.
type Service struct {
	Client
	*app.App

	// Time is the service's clock.
	Time *clock.Adjustable
	Mail *mailtest.Server
	Logs *Buffer
}

// Operator is an actor with every permission, as authctl is.
var Operator = actor.Actor{Operator: "tester@localhost", Lang: i18n.English}

// Each runs test in parallel on SQLite and on PostgreSQL. Settings are written NAME=VALUE.
func Each(t *testing.T, test func(t *testing.T, s *Service), settings ...string) {
	t.Helper()
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, database config.Database) { test(t, Start(t, database, settings...)) })
}

// Defaults are the settings that tests start from: cheap hashes, and no limit on logins from loopback.
func Defaults(tb testing.TB, database config.Database, smtpURL string) map[string]string {
	return map[string]string{
		"AUTH_DATA_DIR":               tb.TempDir(),
		"AUTH_DATABASE_URL":           cmp.Or(database.URL, "sqlite:"+database.File),
		"AUTH_DATABASE_MAX_CONNS":     "8",
		"AUTH_SECRET_KEY":             "a secret for tests, and for nothing else",
		"AUTH_BCRYPT_COST":            "4",
		"AUTH_HASH_QUEUE":             "1000", // so that no login gives up on a slow machine
		"AUTH_SMTP_URL":               smtpURL,
		"AUTH_MAIL_FROM":              "portero@example.com",
		"RATE_LIMIT_LOGIN_POR_MINUTO": "100000",
	}
}

// Override applies settings written NAME=VALUE. An empty value restores the service's own default.
func Override(values map[string]string, settings ...string) map[string]string {
	values = maps.Clone(values)
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		values[name] = value
	}
	maps.DeleteFunc(values, func(_, value string) bool { return value == "" })
	return values
}

// Start runs a service on a migrated database until the test ends. Two may share a database.
func Start(tb testing.TB, database config.Database, settings ...string) *Service {
	tb.Helper()
	return start(tb, &clock.Adjustable{}, database, settings)
}

// StartAt is Start with the clock set to another time.
func StartAt(tb testing.TB, now time.Time, database config.Database, settings ...string) *Service {
	tb.Helper()
	clk := &clock.Adjustable{}
	clk.Advance(time.Until(now))
	return start(tb, clk, database, settings)
}

func start(tb testing.TB, clk *clock.Adjustable, database config.Database, settings []string) *Service {
	tb.Helper()
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	Must(tb, err)
	address := listener.Addr().String()
	s := &Service{Time: clk, Mail: mailtest.Start(tb), Logs: &Buffer{}}
	cfg, err := config.FromValues(Override(Defaults(tb, database, s.Mail.URL()), append([]string{"AUTH_ADDR=" + address}, settings...)...))
	Must(tb, err)
	seedSigningKey(tb, cfg)
	s.App, err = app.Open(tb.Context(), cfg, app.NewLog(cfg.Log, s.Logs), s.Time.Now)
	Must(tb, err)

	ctx, stop := context.WithCancel(context.Background())
	stopped := make(chan error, 1)
	go func() { stopped <- s.Serve(ctx, listener) }()
	tb.Cleanup(func() {
		stop()
		if err := errors.Join(<-stopped, s.Close()); err != nil {
			tb.Errorf("stop the service: %v", err)
		}
		if tb.Failed() {
			tb.Logf("errors in the service's log:\n%s", s.Logs.Lines("ERROR"))
		}
	})
	s.Client = NewClient(tb, "http://"+address)
	return s
}

// seedSigningKey spares each service the slow making of an RSA key.
func seedSigningKey(tb testing.TB, cfg *config.Config) {
	box, err := secret.NewBox(cfg.Secret.Key, cfg.Secret.Previous...)
	Must(tb, err)
	db, err := database.Open(cfg.Database)
	Must(tb, err)
	keyring := token.NewKeyring(db, box, clock.System, cfg.PublicURL, cfg.Tokens.Audience)
	Must(tb, errors.Join(keyring.Seed(tb.Context(), tokentest.Key(tb, 0)), db.Close()))
}

// Must fails the test on an error.
func Must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Equal fails the test unless got is want.
func Equal[T comparable](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if got != want {
		tb.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

// Eventually waits for something that happens in the background.
func Eventually(tb testing.TB, what string, happened func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Buffer collects output from several goroutines.
type Buffer struct {
	mu      sync.Mutex
	content bytes.Buffer
}

func (b *Buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.content.Write(p)
}

func (b *Buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.content.String()
}

// Lines returns the lines that hold a text.
func (b *Buffer) Lines(holding string) string {
	lines := slices.Collect(strings.Lines(b.String()))
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return !strings.Contains(line, holding) }), "")
}
