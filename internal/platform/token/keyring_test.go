package token_test

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/tokentest"
)

func keyringWithSecrets(t *testing.T, db *database.DB, key string, previous ...string) *token.Keyring {
	t.Helper()
	box, err := secret.NewBox(key, previous...)
	must(t, err)
	return token.NewKeyring(db, box, clock.System, tokentest.Issuer, tokentest.Audience)
}

func TestInstancesStartedTogetherShareOneKey(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		var keyrings []*token.Keyring
		var keys []*token.Key
		for i := range 4 {
			db := dbtest.Open(t, cfg)
			must(t, db.Writer().PingContext(t.Context()))
			keyrings, keys = append(keyrings, keyringWithSecrets(t, db, "secret")), append(keys, tokentest.Key(t, i))
		}
		var starts sync.WaitGroup
		for i, keyring := range keyrings {
			// Load's own keys would take such different times to make that they might never race.
			starts.Go(func() {
				if err := errors.Join(keyring.Seed(t.Context(), keys[i]), keyring.Load(t.Context())); err != nil {
					t.Error(err)
				}
			})
		}
		starts.Wait()
		stored, err := keyrings[0].List(t.Context())
		if err != nil || len(stored) != 1 {
			t.Fatalf("stored %v, %v; want one key", stored, err)
		}
		for _, keyring := range keyrings {
			wantPublished(t, keyring, stored[0].ID)
		}
	})
}

func TestSecretKeyRotation(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		db, ctx := dbtest.Open(t, cfg), t.Context()
		old := keyringWithSecrets(t, db, "old")
		must(t, old.Load(ctx))
		raw := tokentest.Sign(t, old, tokentest.Access(time.Now()))

		wrong := keyringWithSecrets(t, db, "new")
		_, resealErr := wrong.Reseal(ctx)
		for act, err := range map[string]error{
			"load": wrong.Load(ctx), "reseal": resealErr,
			"rotate": tryRotation(t, db, wrong, token.Rotation{Key: tokentest.Key(t, 1), RevokeAll: true}),
		} {
			if !errors.Is(err, secret.ErrWrongKey) {
				t.Errorf("%s with the wrong secret: %v", act, err)
			}
		}

		both := keyringWithSecrets(t, db, "new", "old")
		for _, want := range []int{1, 0} {
			if got, err := both.Reseal(ctx); err != nil || got != want {
				t.Fatalf("Reseal() = %d, %v; want %d", got, err, want)
			}
		}
		updated := keyringWithSecrets(t, db, "new")
		must(t, updated.Load(ctx))
		wantVerdict(t, updated, raw, "", "signed before the change")

		// An instance that still has the old secret cannot use a new key, but must hear of a revocation.
		tokentest.Rotate(t, db, updated, token.Rotation{Key: tokentest.Key(t, 1), RevokeAll: true})
		wantVerdict(t, old, tokentest.Sign(t, updated, tokentest.Access(time.Now())), "", "new key")
		if _, err := old.Verify(ctx, raw); err == nil {
			t.Error("the instance with the old secret accepts the revoked key")
		}
	})
}

func TestPrivateKeysAreEncrypted(t *testing.T) {
	cfg := dbtest.SQLite(t)
	key, private := tokentest.OwnKey(t)
	must(t, keyringWithSecrets(t, dbtest.Open(t, cfg), "secret").Seed(t.Context(), key))
	dump := dbtest.Dump(t, cfg)
	if !strings.Contains(dump, string(private.N.Bytes())) || strings.Contains(dump, string(private.D.Bytes())) {
		t.Error("the dump must show the public half, and not the private one")
	}
}

func TestWatchSeesAnotherProcessRevoke(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		db := dbtest.Open(t, cfg)
		service, tool := tokentest.NewKeyring(t, db, clock.System), tokentest.NewKeyring(t, db, clock.System)
		ctx, stop := context.WithTimeout(t.Context(), 30*time.Second)
		var watching sync.WaitGroup
		watching.Go(func() { service.Watch(ctx, slog.New(slog.DiscardHandler)) })
		defer watching.Wait()
		defer stop()

		raw := tokentest.Sign(t, service, tokentest.Access(time.Now()))
		wantVerdict(t, service, raw, "", "before")
		added := tokentest.Rotate(t, db, tool, token.Rotation{Key: tokentest.Key(t, 1), RevokeAll: true}).Key
		for service.JWKS().Keys[0].ID != added.ID && ctx.Err() == nil {
			time.Sleep(10 * time.Millisecond)
		}
		wantVerdict(t, service, raw, fault.Unauthenticated, "revoked and cached")
	})
}
