package guarded

import (
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/guard"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/revocationtest"
	"github.com/portero-auth/portero/internal/test/tokentest"
	"github.com/portero-auth/portero/internal/usecase/revocation"
)

const feedKey = "a key to follow the feed"

// portero serves the real keyring and feed, and can be taken down.
type portero struct {
	testing.TB
	db      *database.DB
	clock   clock.Adjustable
	keyring *token.Keyring
	feed    *revocation.Feed
	url     string

	down                  atomic.Bool
	keyFetches, feedPolls atomic.Int64
}

func newPortero(tb testing.TB, cfg config.Database) *portero {
	p := &portero{TB: tb, db: dbtest.Open(tb, cfg)}
	p.keyring = tokentest.NewKeyring(tb, p.db, p.clock.Now)
	p.feed = revocation.NewFeed(p.db, p.keyring, p.clock.Now, []string{feedKey})
	mux := http.NewServeMux()
	mux.HandleFunc("GET /.well-known/jwks.json", p.serveKeys)
	mux.HandleFunc("GET /auth/revocations", p.serveFeed)
	server := httptest.NewServer(mux)
	tb.Cleanup(server.Close)
	p.url = server.URL
	return p
}

func onSQLite(t *testing.T) *portero {
	t.Parallel()
	return newPortero(t, dbtest.SQLite(t))
}

func onEachDatabase(t *testing.T, test func(p *portero)) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) { test(newPortero(t, cfg)) })
}

func (p *portero) serveKeys(w http.ResponseWriter, r *http.Request) {
	defer p.keyFetches.Add(1)
	if p.down.Load() {
		w.WriteHeader(http.StatusBadGateway)
		return
	}
	_ = json.NewEncoder(w).Encode(p.keyring.FreshJWKS(r.Context()))
}

func (p *portero) serveFeed(w http.ResponseWriter, r *http.Request) {
	defer p.feedPolls.Add(1)
	if p.feed.Authorize(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")) != nil {
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	wait, _ := strconv.Atoi(r.URL.Query().Get("wait"))
	page, err := p.feed.Next(r.Context(), r.URL.Query().Get("cursor"), time.Duration(wait)*time.Second)
	switch {
	case fault.Is(err, fault.ValidationFailed):
		w.WriteHeader(http.StatusBadRequest)
	case err != nil || p.down.Load():
		w.WriteHeader(http.StatusServiceUnavailable)
	default:
		_ = json.NewEncoder(w).Encode(page)
	}
}

func (p *portero) guard(cfg guard.Config) *guard.Guard {
	p.Helper()
	cfg.URL, cfg.InternalURL, cfg.Now = tokentest.Issuer, p.url, p.clock.Now
	if cfg.Logger == nil {
		cfg.Logger = slog.New(slog.DiscardHandler)
	}
	g, err := guard.New(cfg)
	if err != nil {
		p.Fatal(err)
	}
	p.Cleanup(g.Close)
	return g
}

type session struct {
	id    uuid.UUID
	token string
}

func (p *portero) signIn() session {
	access := tokentest.Access(p.clock.Now())
	access.Session = revocationtest.Open(p, p.db, 1, access.ExpiresAt)[0]
	return session{access.Session, tokentest.Sign(p, p.keyring, access)}
}

func (p *portero) signOut(s session) { revocationtest.End(p, p.db, s.id) }

func (p *portero) want(g *guard.Guard, raw string, want error, what string) {
	p.Helper()
	if _, err := g.Verify(p.Context(), raw); !errors.Is(err, want) {
		p.Errorf("%s: Verify() = %v, want %v", what, err, want)
	}
}

func (p *portero) await(g *guard.Guard, raw string, want error, what string) {
	p.Helper()
	p.eventually(what, func() bool {
		_, err := g.Verify(p.Context(), raw)
		return errors.Is(err, want)
	})
}

func (p *portero) eventually(what string, holds func() bool) {
	p.Helper()
	for deadline := time.Now().Add(20 * time.Second); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.Fatalf("never happened: %s", what)
		}
	}
}
