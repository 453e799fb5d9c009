package token

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/watch"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/secret"
)

const (
	watchInterval = 500 * time.Millisecond
	reloadTimeout = 3 * time.Second
	// reloadSpacing bounds the queries that made-up kids can cause.
	reloadSpacing = 100 * time.Millisecond
)

// Keyring signs and verifies access tokens with an in-memory copy of the keys
// in the database. It is safe for concurrent use.
type Keyring struct {
	db       *database.DB
	box      *secret.Box
	clock    clock.Clock
	issuer   string
	audience string
	parser   *jwt.Parser

	keys     atomic.Pointer[keySet]
	verified *tokenCache

	// lastReload always holds one value: whoever takes it is the one reloading.
	lastReload chan reloadResult
}

type reloadResult struct {
	began time.Time // on the machine's clock: it spaces real queries
	err   error
}

// NewKeyring returns an empty keyring: see Load.
func NewKeyring(db *database.DB, box *secret.Box, clk clock.Clock, issuer, audience string) *Keyring {
	k := &Keyring{
		db: db, box: box, clock: clk, issuer: issuer, audience: audience,
		parser: jwt.NewParser(
			jwt.WithValidMethods([]string{algorithm}), jwt.WithStrictDecoding(),
			jwt.WithIssuer(issuer),
			jwt.WithExpirationRequired(), jwt.WithTimeFunc(clk.Now),
		),
		verified:   newTokenCache(),
		lastReload: make(chan reloadResult, 1),
	}
	k.keys.Store(&keySet{})
	k.lastReload <- reloadResult{}
	return k
}

func (k *Keyring) loaded() keySet { return *k.keys.Load() }

// Load reads the keys, after making the first one if there is none.
// It returns secret.ErrWrongKey if the configured secret does not open them.
func (k *Keyring) Load(ctx context.Context) error {
	if err := k.reload(ctx, 0); !errors.Is(err, errNoKey) {
		return err
	}
	key, err := GenerateKey()
	if err != nil {
		return err
	}
	if err := k.Seed(ctx, key); err != nil {
		return err
	}
	return k.reload(ctx, 0)
}

// Watch follows the rotations that other processes make, until ctx ends.
// While the database is down the keyring keeps the keys that it has.
func (k *Keyring) Watch(ctx context.Context, log *slog.Logger) {
	watch.Every(ctx, watchInterval, log, "reload the signing keys", k.Refresh)
}

// Refresh makes the keyring at least as new as the database was when it was
// called. Callers share reloads, and there are at most ten a second.
func (k *Keyring) Refresh(ctx context.Context) error { return k.reload(ctx, reloadSpacing) }

// reload waits out the spacing instead of giving up, so that a flood of
// made-up kids cannot get a token of a brand-new key refused.
func (k *Keyring) reload(ctx context.Context, spacing time.Duration) error {
	asked := time.Now()
	var last reloadResult
	select {
	case last = <-k.lastReload:
	case <-ctx.Done():
		return ctx.Err()
	}
	if last.began.After(asked) {
		k.lastReload <- last
		return last.err
	}

	// Others share the result, so the reload outlives this caller's patience.
	done := make(chan error, 1)
	go func() {
		time.Sleep(spacing - time.Since(last.began))
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), reloadTimeout)
		defer cancel()
		result := reloadResult{began: time.Now()}
		result.err = k.readKeys(ctx)
		k.lastReload <- result
		done <- result.err
	}()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}
