package guarded

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/portero-auth/portero/guard"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/tokentest"
)

func TestVerifyReturnsTheUserOfflineUntilTheTokenExpires(t *testing.T) {
	p := onSQLite(t)
	g, access := p.guard(guard.Config{}), tokentest.Access(p.clock.Now())
	access.Tenant = 7
	raw, unseen := tokentest.Sign(t, p.keyring, access), tokentest.Sign(t, p.keyring, access)
	want := guard.User{
		ID: access.User.String(), Type: guard.Customer, AccountID: access.Account.String(), SessionID: access.Session.String(),
		TenantID: 7, Methods: []string{"pwd"}, ExpiresAt: access.ExpiresAt,
	}
	for range 3 {
		got, err := g.Verify(t.Context(), raw)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("Verify() = %+v, %v; want %+v", got, err, want)
		}
		got.Methods[0] = "changed by a handler"
	}
	p.clock.Advance(15 * time.Minute)
	p.want(g, raw, guard.ErrUnauthenticated, "expired and seen")
	p.want(g, unseen, guard.ErrUnauthenticated, "expired")
	if keys, feed := p.keyFetches.Load(), p.feedPolls.Load(); keys > 1 || feed > 0 {
		t.Errorf("%d calls for the keys and %d for the feed", keys, feed)
	}
}

func TestSpoiltTokensAreRefused(t *testing.T) {
	p := onSQLite(t)
	key, private := tokentest.OwnKey(t)
	tokentest.Rotate(t, p.db, p.keyring, token.Rotation{Key: key, RevokeAll: true})
	g, good := p.guard(guard.Config{}), p.signIn().token
	bad, control := tokentest.Spoil(t, good, private)
	p.want(g, good, nil, "good")
	p.want(g, control, nil, "signed again")
	for name, raw := range bad {
		p.want(g, raw, guard.ErrUnauthenticated, name)
	}
}

func TestATokenCannotSayWhereItsKeyIs(t *testing.T) {
	p := onSQLite(t)
	g, good := p.guard(guard.Config{}), p.signIn().token
	p.want(g, good, nil, "good")
	for name, raw := range tokentest.SelfVouched(t, good) {
		p.want(g, raw, guard.ErrUnauthenticated, name)
	}
}

func TestRotationFailsNoRequest(t *testing.T) {
	onEachDatabase(t, func(p *portero) {
		g, before := p.guard(guard.Config{}), p.signIn()
		p.want(g, before.token, nil, "before")
		tokentest.Rotate(p, p.db, p.keyring, token.Rotation{Key: tokentest.Key(p, 1)})
		p.clock.Advance(token.SigningDelay)
		p.want(g, p.signIn().token, nil, "new key")
		p.want(g, before.token, nil, "old key")

		tokentest.Rotate(p, p.db, p.keyring, token.Rotation{Key: tokentest.Key(p, 2), RevokeAll: true})
		p.want(g, p.signIn().token, nil, "key that signs at once")
		p.want(g, before.token, guard.ErrUnauthenticated, "key no longer published")
	})
}

func TestMadeUpKidsNeitherFloodPorteroNorHideANewKey(t *testing.T) {
	p, began := onSQLite(t), time.Now()
	g, raw := p.guard(guard.Config{}), p.signIn().token
	var flood sync.WaitGroup
	for i := range 200 {
		header := base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, `{"alg":"RS256","kid":"%d"}`, i))
		flood.Go(func() {
			for range 3 {
				p.want(g, header+raw[strings.IndexByte(raw, '.'):], guard.ErrUnauthenticated, "made-up kid")
			}
		})
	}
	p.eventually("a fetch for the flood", func() bool { return p.keyFetches.Load() >= 2 })
	tokentest.Rotate(t, p.db, p.keyring, token.Rotation{Key: tokentest.Key(t, 1), RevokeAll: true})
	p.want(g, p.signIn().token, nil, "new key")
	flood.Wait()
	if got, allowed := p.keyFetches.Load(), 1+int64(time.Since(began)/(500*time.Millisecond)); got > allowed {
		t.Errorf("%d fetches, want at most %d", got, allowed)
	}
}

func TestPorteroDownAtTheStartAndLater(t *testing.T) {
	p := onSQLite(t)
	p.down.Store(true)
	g, raw := p.guard(guard.Config{}), p.signIn().token
	p.want(g, raw, guard.ErrUnavailable, "no keys yet")
	p.want(g, "nonsense", guard.ErrUnauthenticated, "not a token")
	if g.Ready() == nil {
		t.Error("ready without keys")
	}
	p.down.Store(false)
	p.eventually("ready with no request to prompt it", func() bool { return g.Ready() == nil })

	p.down.Store(true)
	tokentest.Rotate(t, p.db, p.keyring, token.Rotation{Key: tokentest.Key(t, 1)})
	p.clock.Advance(token.SigningDelay)
	p.want(g, p.signIn().token, guard.ErrUnavailable, "unknown key")
	p.want(g, raw, nil, "known key")
}

func TestOnlyAKeySetIsTakenForOne(t *testing.T) {
	p := onSQLite(t)
	raw, real := p.signIn().token, p.url+"/.well-known/jwks.json"
	for name, answer := range map[string]http.HandlerFunc{
		"a page": func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte("<html>")) },
		"a weak key": func(w http.ResponseWriter, _ *http.Request) {
			_, _ = w.Write([]byte(`{"keys":[{"kty":"RSA","n":"AQAB","e":"AQAB"}]}`))
		},
		"a redirect": http.RedirectHandler(real, http.StatusFound).ServeHTTP,
	} {
		server := httptest.NewServer(answer)
		t.Cleanup(server.Close)
		p.url = server.URL
		p.want(p.guard(guard.Config{}), raw, guard.ErrUnavailable, name)
	}
}
