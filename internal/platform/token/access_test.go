package token_test

import (
	"context"
	"encoding/base64"
	"fmt"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/tokentest"
)

func wantVerdict(t *testing.T, keyring *token.Keyring, raw string, want fault.Code, what string) {
	t.Helper()
	if _, err := keyring.Verify(t.Context(), raw); fault.CodeOf(err) != want {
		t.Errorf("%s: Verify() = %v, want code %q", what, err, want)
	}
}

func TestTokenCarriesItsClaimsUntilItExpires(t *testing.T) {
	var clk clock.Adjustable
	keyring := tokentest.NewKeyring(t, dbtest.Open(t, dbtest.SQLite(t)), clk.Now)
	access := tokentest.Access(clk.Now())
	raw := tokentest.Sign(t, keyring, access)
	unseen := tokentest.Sign(t, keyring, access)
	if raw == unseen {
		t.Error("two tokens of one second are equal")
	}

	payload, err := base64.RawURLEncoding.DecodeString(strings.Split(raw, ".")[1])
	must(t, err)
	want := fmt.Sprintf(`{"type":"access","user_type":"CLIENTE","user_id":"%s","account_id":"%s","sid":"%s","tenant_id":1,`+
		`"amr":["pwd"],"iss":"https://auth.example.com","aud":"portero","sub":"%[2]s","iat":%[4]d,"exp":%d,"jti":"`,
		access.User, access.Account, access.Session, access.IssuedAt.Unix(), access.ExpiresAt.Unix())
	if !strings.HasPrefix(string(payload), want) {
		t.Errorf("payload\n got %s\nwant %s…", payload, want)
	}

	for range 2 { // the second time from the cache
		got, err := keyring.Verify(t.Context(), raw)
		if err != nil || !reflect.DeepEqual(got, access) {
			t.Fatalf("Verify() = %+v, %v; want %+v", got, err, access)
		}
		got.Methods[0] = "changed by a caller"
	}
	clk.Advance(15 * time.Minute)
	wantVerdict(t, keyring, raw, fault.Unauthenticated, "expired and cached")
	wantVerdict(t, keyring, unseen, fault.Unauthenticated, "expired")
}

func TestVerifyRefusesSpoiltTokens(t *testing.T) {
	db := dbtest.Open(t, dbtest.SQLite(t))
	keyring := tokentest.NewKeyring(t, db, clock.System)
	key, private := tokentest.OwnKey(t)
	tokentest.Rotate(t, db, keyring, token.Rotation{Key: key, RevokeAll: true})
	good := tokentest.Sign(t, keyring, tokentest.Access(time.Now()))
	bad, control := tokentest.Spoil(t, good, private)

	wantVerdict(t, keyring, good, "", "good")
	wantVerdict(t, keyring, control, "", "signed again")
	for name, raw := range bad {
		wantVerdict(t, keyring, raw, fault.Unauthenticated, name)
	}
}

func TestVerifyTakesNoKeyFromTheToken(t *testing.T) {
	keyring := tokentest.NewKeyring(t, dbtest.Open(t, dbtest.SQLite(t)), clock.System)
	good := tokentest.Sign(t, keyring, tokentest.Access(time.Now()))
	wantVerdict(t, keyring, good, "", "good")
	for name, raw := range tokentest.SelfVouched(t, good) {
		wantVerdict(t, keyring, raw, fault.Unauthenticated, name)
	}
}

func withKid(raw, kid string) string {
	return base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"RS256","kid":"`+kid+`"}`)) + raw[strings.IndexByte(raw, '.'):]
}

func TestUnknownKidsShareReloads(t *testing.T) {
	db := dbtest.Open(t, dbtest.SQLite(t))
	keyring := tokentest.NewKeyring(t, db, clock.System)
	raw := tokentest.Sign(t, keyring, tokentest.Access(time.Now()))
	var queries atomic.Int64
	db.Intercept(ent.TraverseFunc(func(context.Context, ent.Query) error { queries.Add(1); return nil }))

	began := time.Now()
	var callers sync.WaitGroup
	for i := range 200 {
		callers.Go(func() { wantVerdict(t, keyring, withKid(raw, fmt.Sprint(i)), fault.Unauthenticated, "made-up kid") })
	}
	callers.Wait()
	if got, allowed := queries.Load(), 1+int64(time.Since(began)/(100*time.Millisecond)); got == 0 || got > allowed {
		t.Errorf("%d reloads, want from 1 to %d", got, allowed)
	}
}

func TestKeyringOutlivesTheDatabase(t *testing.T) {
	db := dbtest.Open(t, dbtest.SQLite(t))
	keyring := tokentest.NewKeyring(t, db, clock.System)
	must(t, db.Close())
	if keyring.Refresh(t.Context()) == nil {
		t.Fatal("a closed database answered")
	}
	raw := tokentest.Sign(t, keyring, tokentest.Access(time.Now()))
	wantVerdict(t, keyring, raw, "", "known key")
	wantVerdict(t, keyring, withKid(raw, "perhaps-new"), fault.Unavailable, "unknown key")
	if keys := keyring.FreshJWKS(t.Context()).Keys; len(keys) != 1 {
		t.Errorf("published %v", keys)
	}
}

func BenchmarkKeyring(b *testing.B) {
	db := dbtest.Open(b, dbtest.SQLite(b))
	keyring, access := tokentest.NewKeyring(b, db, clock.System), tokentest.Access(time.Now())
	b.Run("sign", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			tokentest.Sign(b, keyring, access)
		}
	})
	raw := tokentest.Sign(b, keyring, access)
	b.Run("verify again", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if _, err := keyring.Verify(b.Context(), raw); err != nil {
				b.Fatal(err)
			}
		}
	})
}
