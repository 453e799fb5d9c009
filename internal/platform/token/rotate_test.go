package token_test

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/tokentest"
)

func tryRotation(t *testing.T, db *database.DB, keyring *token.Keyring, rotation token.Rotation) error {
	return db.Tx(t.Context(), func(tx *database.Tx) error {
		_, err := keyring.Rotate(t.Context(), tx, rotation)
		return err
	})
}

func wantPublished(t *testing.T, keyring *token.Keyring, want ...string) {
	t.Helper()
	var got []string
	for _, key := range keyring.JWKS().Keys {
		got = append(got, key.ID)
	}
	if !slices.Equal(got, want) {
		t.Errorf("published %v, want %v", got, want)
	}
}

// wantStates checks the listing, newest first, and that the key it calls signing does sign.
func wantStates(t *testing.T, keyring *token.Keyring, want ...token.KeyState) {
	t.Helper()
	keys, err := keyring.List(t.Context())
	must(t, err)
	signed, _, err := jwt.NewParser().ParseUnverified(tokentest.Sign(t, keyring, token.Access{}), jwt.MapClaims{})
	must(t, err)
	var got []token.KeyState
	for _, key := range keys {
		got = append(got, key.State)
		if (key.State == token.Signing) != (signed.Header["kid"] == key.ID) {
			t.Errorf("key %s is %s, and %s signs", key.ID, key.State, signed.Header["kid"])
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("states %v, want %v", got, want)
	}
}

func TestPlainRotationPublishesFirstAndRetiresLast(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		var clk clock.Adjustable
		db, first, second := dbtest.Open(t, cfg), tokentest.Key(t, 0), tokentest.Key(t, 1)
		keyring := tokentest.NewKeyring(t, db, clk.Now)
		tokentest.Rotate(t, db, keyring, token.Rotation{Key: second})
		wantPublished(t, keyring, second.ID(), first.ID())

		const joseCoolDown = 30 * time.Second
		clk.Advance(token.JWKSMaxAge + joseCoolDown)
		wantStates(t, keyring, token.Pending, token.Signing)
		longest := tokentest.Access(clk.Now())
		longest.ExpiresAt = clk.Now().Add(token.SigningDelay + config.MaxAccessTTL)
		raw := tokentest.Sign(t, keyring, longest)

		clk.Advance(token.SigningDelay - token.JWKSMaxAge - joseCoolDown)
		wantStates(t, keyring, token.Signing, token.Retiring)
		clk.Advance(config.MaxAccessTTL)
		wantVerdict(t, keyring, raw, "", "the old key's last token")

		clk.Advance(time.Hour)
		wantStates(t, keyring, token.Signing, token.Retired)
		wantPublished(t, keyring, second.ID())
		for _, want := range []int{0, 1} {
			if got, err := keyring.Purge(t.Context()); err != nil || got != want {
				t.Errorf("Purge() = %d, %v; want %d", got, err, want)
			}
			clk.Advance(30 * 24 * time.Hour)
		}
		wantStates(t, keyring, token.Signing)
	})
}

func TestRevokingKeys(t *testing.T) {
	const pending, signing, retiring, revoked = token.Pending, token.Signing, token.Retiring, token.Revoked
	type states = []token.KeyState
	for name, test := range map[string]struct {
		revoke     int // the number of a key, or -1 for all
		now, later states
	}{
		"all":      {-1, states{signing, revoked, revoked, revoked}, states{signing, revoked, revoked, revoked}},
		"retiring": {0, states{pending, pending, signing, revoked}, states{signing, retiring, retiring, revoked}},
		"signing":  {1, states{signing, retiring, revoked, retiring}, states{signing, retiring, revoked, retiring}},
		"pending":  {2, states{pending, revoked, signing, retiring}, states{signing, revoked, retiring, retiring}},
	} {
		t.Run(name, func(t *testing.T) {
			dbtest.Each(t, func(t *testing.T, cfg config.Database) {
				var clk clock.Adjustable
				db := dbtest.Open(t, cfg)
				keyring := tokentest.NewKeyring(t, db, clk.Now)
				tokens := []string{tokentest.Sign(t, keyring, tokentest.Access(clk.Now()))}
				tokentest.Rotate(t, db, keyring, token.Rotation{Key: tokentest.Key(t, 1)})
				clk.Advance(token.SigningDelay)
				tokens = append(tokens, tokentest.Sign(t, keyring, tokentest.Access(clk.Now())))
				tokentest.Rotate(t, db, keyring, token.Rotation{Key: tokentest.Key(t, 2)})
				for _, raw := range tokens {
					wantVerdict(t, keyring, raw, "", "before")
				}

				rotation := token.Rotation{Key: tokentest.Key(t, 3), RevokeAll: test.revoke < 0}
				if !rotation.RevokeAll {
					rotation.RevokeID = tokentest.Key(t, test.revoke).ID()
				}
				if rotated := tokentest.Rotate(t, db, keyring, rotation); rotated.Key.State != test.now[0] || len(rotated.Revoked) == 0 {
					t.Errorf("Rotate() = %+v", rotated)
				}
				wantStates(t, keyring, test.now...)
				for i, raw := range tokens {
					if rotation.RevokeAll || i == test.revoke {
						wantVerdict(t, keyring, raw, fault.Unauthenticated, "revoked")
					} else {
						wantVerdict(t, keyring, raw, "", "not revoked")
					}
				}
				clk.Advance(token.SigningDelay)
				wantStates(t, keyring, test.later...)
			})
		})
	}
}

func TestRefusedRotationsChangeNothing(t *testing.T) {
	var clk clock.Adjustable
	db := dbtest.Open(t, dbtest.SQLite(t))
	keyring := tokentest.NewKeyring(t, db, clk.Now)
	tokentest.Rotate(t, db, keyring, token.Rotation{Key: tokentest.Key(t, 1)})
	tokentest.Rotate(t, db, keyring, token.Rotation{Key: tokentest.Key(t, 2), RevokeAll: true})
	clk.Advance(365 * 24 * time.Hour)
	_, err := keyring.Purge(t.Context())
	must(t, err)

	for want, rotation := range map[fault.Code]token.Rotation{
		fault.Conflict: {Key: tokentest.Key(t, 0)}, // leaked a year ago
		fault.NotFound: {Key: tokentest.Key(t, 3), RevokeID: "mistyped"},
	} {
		if err := tryRotation(t, db, keyring, rotation); !fault.Is(err, want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	wantStates(t, keyring, token.Signing, token.Revoked, token.Revoked)
}

func TestInstanceThatLagsAcceptsANewKey(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		var slow clock.Adjustable
		slow.Advance(-10 * time.Second)
		db := dbtest.Open(t, cfg)
		ahead, behind := tokentest.NewKeyring(t, db, clock.System), tokentest.NewKeyring(t, db, slow.Now)
		tokentest.Rotate(t, db, ahead, token.Rotation{Key: tokentest.Key(t, 1), RevokeAll: true})
		wantVerdict(t, behind, tokentest.Sign(t, ahead, tokentest.Access(time.Now())), "", "on the instance behind")
		wantStates(t, behind, token.Signing, token.Revoked)

		tokentest.Rotate(t, db, behind, token.Rotation{Key: tokentest.Key(t, 2)})
		wantStates(t, behind, token.Pending, token.Signing, token.Revoked)
		if keys := ahead.FreshJWKS(t.Context()).Keys; len(keys) != 2 {
			t.Errorf("the other instance publishes %d keys, want 2", len(keys))
		}
	})
}

func TestParallelRevocationsLeaveOneKey(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		db := dbtest.Open(t, cfg)
		keyring := tokentest.NewKeyring(t, db, clock.System)
		var rotations sync.WaitGroup
		for _, key := range []*token.Key{tokentest.Key(t, 1), tokentest.Key(t, 2), tokentest.Key(t, 3)} {
			rotations.Go(func() {
				if err := tryRotation(t, db, keyring, token.Rotation{Key: key, RevokeAll: true}); err != nil {
					t.Error(err)
				}
			})
		}
		rotations.Wait()
		must(t, keyring.Load(t.Context()))
		wantStates(t, keyring, token.Signing, token.Revoked, token.Revoked, token.Revoked)
	})
}
