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
	// quickest is a time.Duration.
	quickest atomic.Int64

	interleaved func() bool
	pool        *bcryptlanes.Pool
	// lanes is the queue of interleaved comparisons, and library that of everything
	// else. They are apart so that a flood of registrations cannot shut logins out.
	lanes, library *queue
	patient        bool // AUTH_HASH_QUEUE is set
}

// lanesWork is asked once, since it tests the processor and the compiler.
var lanesWork = sync.OnceValue(bcryptlanes.SelfTest)

// NewHasher does no hashing and starts no goroutine.
func NewHasher(cfg config.Passwords, log *slog.Logger) (*Hasher, error) {
	return newHasher(cfg, log, lanesWork)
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
		lanes:  &queue{seats: workers * bcryptlanes.Lanes, room: waiting, burst: 4 * workers * bcryptlanes.Lanes},

		patient: cfg.Queue > 0,
	}
	if cfg.Interleave && cfg.Workers == 0 {
		workers = max(cores-1, 1) // library code cannot pause, so it leaves a core for cheap requests
	}
	h.library = &queue{seats: workers, room: waiting}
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

// defaultQueue is about two seconds of interleaved work at cost 12. Cheaper hashes drain faster, so more may wait.
func defaultQueue(workers, cost int) int {
	return 32 * max(workers, 2) << min(max(12-cost, 0), 4)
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
	key := []byte(normal)
	defer clear(key)
	var hash []byte
	err := h.seated(ctx, []*queue{h.library}, 1, func(int) error {
		h.worked.Add(1)
		return h.inLibrary(ctx, func() (err error) {
			hash, err = bcrypt.GenerateFromPassword(key, h.cost)
			return err
		})
	})
	return string(hash), err
}

// Worked is how many hashes and comparisons have been started.
func (h *Hasher) Worked() int { return int(h.worked.Load()) }

// Close refuses new work as UNAVAILABLE. Work already admitted finishes.
func (h *Hasher) Close() { h.closed.Store(true) }

// inLibrary runs work that takes a whole core until it ends, unless the client has gone. The caller has a seat.
func (h *Hasher) inLibrary(ctx context.Context, work func() error) (err error) {
	if err = ctx.Err(); err == nil {
		h.pool.Beside(func() { err = work() })
	}
	return err
}
