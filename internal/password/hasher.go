package password

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"strings"
	"sync/atomic"

	"golang.org/x/crypto/bcrypt"
	"golang.org/x/text/unicode/norm"

	"github.com/portero-auth/portero/config"
)

// None is stored for an account with no usable password. It never matches.
const None = "!"

// Hasher hashes and verifies passwords.
type Hasher struct {
	cost    int
	slots   chan struct{}
	waiting atomic.Int64
}

// NewHasher does no hashing.
func NewHasher(cfg config.Passwords, _ *slog.Logger) (*Hasher, error) {
	return &Hasher{cost: cfg.BcryptCost, slots: make(chan struct{}, runtime.GOMAXPROCS(0))}, nil
}

func (h *Hasher) run(ctx context.Context, work func()) error {
	h.waiting.Add(1)
	select {
	case h.slots <- struct{}{}:
		h.waiting.Add(-1)
		work()
		<-h.slots
		return nil
	case <-ctx.Done():
		h.waiting.Add(-1)
		return ctx.Err()
	}
}

// Hash returns the bcrypt hash of a password.
func (h *Hasher) Hash(ctx context.Context, plain string) (string, error) {
	var hash []byte
	var failure error
	err := h.run(ctx, func() { hash, failure = bcrypt.GenerateFromPassword([]byte(norm.NFC.String(plain)), h.cost) })
	return string(hash), errors.Join(err, failure)
}

// Verify reports whether plain is the password behind hash.
func (h *Hasher) Verify(ctx context.Context, hash, plain string) (bool, error) {
	plain = norm.NFC.String(plain)
	if _, err := CheckImported(hash); err != nil || len(plain) > maxBytes || strings.Contains(plain, "\x00") {
		_, err := h.Hash(ctx, "")
		return false, err
	}
	var match bool
	err := h.run(ctx, func() { match = bcrypt.CompareHashAndPassword([]byte(hash), []byte(plain)) == nil })
	return match, err
}

// NeedsUpgrade reports whether hash is foreign or weaker than the configured cost.
func (h *Hasher) NeedsUpgrade(hash string) bool {
	cost, err := bcrypt.Cost([]byte(hash))
	return err != nil || cost < h.cost
}

// Waiting is how many hashes wait for a worker.
func (h *Hasher) Waiting() int { return int(h.waiting.Load()) }

// Close releases the workers.
func (h *Hasher) Close() {}

// CheckImported returns what to store for a hash made by another system.
func CheckImported(hash string) (stored string, err error) {
	if _, err := bcrypt.Cost([]byte(hash)); err != nil {
		return "", errors.New("not a bcrypt hash")
	}
	return hash, nil
}
