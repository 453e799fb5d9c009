package guard

import (
	"context"
	"crypto/rsa"
	"errors"
	"fmt"
	"math/big"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// refreshInterval is shorter than the time for which Portero publishes a key before using it.
	refreshInterval = time.Minute
	retryInterval   = time.Second
	// fetchSpacing bounds the fetches that made-up kids can cause.
	fetchSpacing = 500 * time.Millisecond
	minKeyBits   = 2048
)

// keyStore holds Portero's public keys. One goroutine fetches them, and keeps
// the last good set for as long as Portero is down.
type keyStore struct {
	config Config
	keys   atomic.Pointer[map[string]*rsa.PublicKey]
	wanted chan struct{} // asks for the next fetch to start soon
	closed <-chan struct{}

	mu         sync.Mutex
	last, next *fetch // the one that started last, which may still run, and the one after it
}

type fetch struct {
	done chan struct{}
	err  error
}

func newFetch() *fetch { return &fetch{done: make(chan struct{})} }

func newKeyStore(config Config, closed <-chan struct{}) *keyStore {
	s := &keyStore{config: config, wanted: make(chan struct{}, 1), closed: closed, last: newFetch(), next: newFetch()}
	s.keys.Store(&map[string]*rsa.PublicKey{})
	return s
}

func (s *keyStore) current() map[string]*rsa.PublicKey { return *s.keys.Load() }

// find calls a kid unknown only after a fetch that started later than the call.
// Waiting for that, instead of refusing during a cool-down, is what keeps a flood
// of made-up kids from getting the token of a brand-new key refused.
func (s *keyStore) find(ctx context.Context, kid string) (*rsa.PublicKey, error) {
	if key := s.current()[kid]; key != nil {
		return key, nil
	}
	ctx, cancel := context.WithTimeout(ctx, fetchSpacing+callTimeout)
	defer cancel()
	s.mu.Lock()
	last, next := s.last, s.next
	s.mu.Unlock()

	_ = s.await(ctx, last) // if it is still running it may bring the key; if not, next decides
	if key := s.current()[kid]; key != nil {
		return key, nil
	}
	select {
	case s.wanted <- struct{}{}:
	default:
	}
	err := s.await(ctx, next)
	if key := s.current()[kid]; key != nil {
		return key, nil
	}
	if err != nil {
		return nil, fmt.Errorf("%w: fetch Portero's keys: %w", ErrUnavailable, err)
	}
	return nil, unauthenticated("Portero does not publish the token's key")
}

func (s *keyStore) await(ctx context.Context, f *fetch) error {
	select {
	case <-f.done:
		return f.err
	case <-ctx.Done():
		return ctx.Err()
	case <-s.closed:
		return errors.New("the guard is closed")
	}
}

func (s *keyStore) run(ctx context.Context) {
	outages := outageLog{log: s.config.Logger, task: "fetch Portero's keys"}
	for running := s.last; ; {
		running.err = s.download(ctx)
		close(running.done)
		if ctx.Err() != nil {
			return
		}
		outages.report(running.err)

		due := time.After(refreshInterval)
		if running.err != nil {
			due = time.After(retryInterval)
		}
		pause(ctx, fetchSpacing)
		select {
		case <-due:
		case <-s.wanted:
		case <-ctx.Done():
			return
		}
		s.mu.Lock()
		running, s.last, s.next = s.next, s.next, newFetch()
		s.mu.Unlock()
	}
}

type jwks struct {
	Keys []struct {
		Type     string `json:"kty"`
		ID       string `json:"kid"`
		Modulus  string `json:"n"`
		Exponent string `json:"e"`
	} `json:"keys"`
}

func (s *keyStore) download(ctx context.Context) error {
	set, err := get[jwks](ctx, s.config, "/.well-known/jwks.json", "", 0)
	if err != nil {
		return err
	}
	keys := map[string]*rsa.PublicKey{}
	for _, jwk := range set.Keys {
		modulus, exponent := decodeNumber(jwk.Modulus), decodeNumber(jwk.Exponent)
		// Skipping the others lets Portero add kinds of key later.
		if jwk.Type == "RSA" && modulus.BitLen() >= minKeyBits && exponent.BitLen() > 1 && exponent.BitLen() < 32 {
			keys[jwk.ID] = &rsa.PublicKey{N: modulus, E: int(exponent.Int64())}
		}
	}
	if len(keys) == 0 {
		return errors.New("the answer holds no usable key")
	}
	s.keys.Store(&keys)
	return nil
}

// decodeNumber returns zero for text that is not base64url.
func decodeNumber(text string) *big.Int {
	raw, err := segment.DecodeString(text)
	if err != nil {
		raw = nil
	}
	return new(big.Int).SetBytes(raw)
}
