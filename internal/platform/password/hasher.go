package password

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/crypto/bcrypt"
	"golang.org/x/sync/semaphore"
	"golang.org/x/text/unicode/norm"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/password/bcryptlanes"
)

// None is stored for an account with no usable password. It never matches.
const None = "!"

// Hasher hashes and verifies passwords. It is safe for concurrent use.
type Hasher struct {
	// Vault opens the hashes that an import sealed. It is set before the first use.
	Vault Vault

	cost   int
	log    *slog.Logger
	decoy  bcryptHash
	memory *semaphore.Weighted // KiB for Argon2
	closed atomic.Bool
	worked atomic.Int64

	interleaved func() bool
	pool        *bcryptlanes.Pool
	// lanes is the queue of interleaved comparisons, and library that of everything
	// else. They are apart so that a flood of registrations cannot shut logins out.
	lanes, library *queue
}

// NewHasher does no hashing and starts no goroutine.
func NewHasher(cfg config.Passwords, log *slog.Logger) (*Hasher, error) {
	return newHasher(cfg, log, bcryptlanes.SelfTest)
}

func newHasher(cfg config.Passwords, log *slog.Logger, selfTest func() error) (*Hasher, error) {
	if cfg.BcryptCost < bcrypt.MinCost || cfg.BcryptCost > bcrypt.MaxCost {
		return nil, fmt.Errorf("bcrypt cost %d is not between %d and %d", cfg.BcryptCost, bcrypt.MinCost, bcrypt.MaxCost)
	}
	if cfg.Workers < 0 || cfg.Queue < 0 {
		return nil, fmt.Errorf("hashing needs workers and a queue of 0 or more, not %d and %d", cfg.Workers, cfg.Queue)
	}
	decoy, err := parseBcrypt(decoyOfCost(cfg.BcryptCost))
	if err != nil {
		return nil, err
	}
	cores := runtime.GOMAXPROCS(0)
	workers := cmp.Or(cfg.Workers, cores)
	waiting := cmp.Or(cfg.Queue, defaultQueue(workers, cfg.BcryptCost))
	h := &Hasher{
		cost: cfg.BcryptCost, log: log, decoy: decoy,
		memory: semaphore.NewWeighted(argon2Budget),
		pool:   bcryptlanes.NewPool(workers),
		lanes:  newQueue(workers*bcryptlanes.Lanes, waiting),
	}
	if cfg.Interleave && cfg.Workers == 0 {
		workers = max(cores-1, 1) // library code cannot pause, so it leaves a core for cheap requests
	}
	h.library = newQueue(workers, waiting)
	h.interleaved = sync.OnceValue(func() bool {
		if !cfg.Interleave {
			return false
		}
		err := selfTest()
		if err != nil {
			log.Error("interleaved bcrypt failed its self-test; verifying with x/crypto, which is slower", "error", err)
		}
		return err == nil
	})
	return h, nil
}

// defaultQueue is about four seconds of work at cost 12. Cheaper hashes drain faster, so more may wait.
func defaultQueue(workers, cost int) int {
	return 64 * workers << min(max(12-cost, 0), 3)
}

// Interleaved reports whether bcrypt is verified in lanes. The first call, or
// else the first Verify, runs the self-test; a server calls it as it starts.
func (h *Hasher) Interleaved() bool { return h.interleaved() }

// Hash returns the bcrypt hash of a password in NFC. It does not apply the
// policy, but refuses with WEAK_PASSWORD what bcrypt cannot hold: over 72 bytes,
// or a NUL.
func (h *Hasher) Hash(ctx context.Context, plain string) (string, error) {
	normal := norm.NFC.String(plain)
	if len(normal) > maxBytes {
		return "", fault.With(fault.WeakPassword, tooLong.on("password"))
	}
	if strings.Contains(normal, "\x00") {
		return "", fault.With(fault.WeakPassword, invalidCharacter.on("password"))
	}
	if err := h.admit(h.library); err != nil {
		return "", err
	}
	defer h.library.leave()

	h.worked.Add(1)
	key := []byte(normal)
	defer clear(key)
	var hash []byte
	err := h.inLibrary(ctx, func() (err error) {
		hash, err = bcrypt.GenerateFromPassword(key, h.cost)
		return err
	})
	return string(hash), err
}

// Worked is how many hashes and comparisons have been started.
func (h *Hasher) Worked() int { return int(h.worked.Load()) }

// Waiting is how many hashes and verifications wait for a worker.
func (h *Hasher) Waiting() int { return int(h.lanes.waiting.Load() + h.library.waiting.Load()) }

// Busy returns the refusal that Verify would give now for want of room, or nil. It lets
// a caller turn an overload away before spending anything else on it.
func (h *Hasher) Busy() error {
	for _, q := range h.queuesFor(h.read(None)) {
		if q.admitted.Load() >= q.limit {
			return overloaded()
		}
	}
	return nil
}

// Close refuses new work as UNAVAILABLE. Work already admitted finishes.
func (h *Hasher) Close() { h.closed.Store(true) }

func (h *Hasher) admit(q *queue) error {
	if h.closed.Load() {
		return overloaded()
	}
	return q.admit()
}

// inLibrary runs work that takes a whole core until it ends.
func (h *Hasher) inLibrary(ctx context.Context, work func() error) error {
	return h.library.run(ctx, func() (err error) {
		h.pool.Beside(func() { err = work() })
		return err
	})
}
