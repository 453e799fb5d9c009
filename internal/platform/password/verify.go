package password

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/text/unicode/norm"
)

// Verify reports whether plain is the password behind hash. It fails only when
// the queue refuses it (UNAVAILABLE) or ctx ends, and then gives no verdict.
//
// It never takes less work than a hash of the configured cost, so an unknown
// account (hash "" or None) and a weak hash look like any other. A right password
// gets no short cut either: a guesser could hang up on every slower answer.
func (h *Hasher) Verify(ctx context.Context, hash, plain string) (bool, error) {
	stored, forms := h.read(hash), spellings(plain)
	var match atomic.Bool
	err := h.seated(ctx, h.queuesFor(stored), len(forms), func(seats int) error {
		// Side by side, two spellings take little longer than one.
		var comparisons errgroup.Group
		comparisons.SetLimit(seats)
		started := time.Now()
		for _, spelling := range forms {
			comparisons.Go(func() error {
				matched, err := h.compare(ctx, stored, spelling)
				if matched {
					match.Store(true)
				}
				return err
			})
		}
		if err := cmp.Or(comparisons.Wait(), ctx.Err()); err != nil {
			return err
		}
		h.timed(time.Since(started))
		return nil
	})
	return err == nil && match.Load(), err
}

// read parses a stored hash, or else returns the decoy.
func (h *Hasher) read(hash string) storedHash {
	if hash == "" || hash == None {
		return storedHash{bcrypt: h.decoy}
	}
	var stored storedHash
	hash, err := h.Vault.Open(hash)
	if err == nil {
		stored, err = parse(hash)
	}
	if err != nil {
		h.log.Warn("a stored password hash cannot be read, so no password matches it", "error", err)
		return storedHash{bcrypt: h.decoy}
	}
	if stored.derived != nil {
		stored.bcrypt = h.decoy
	}
	return stored
}

func (h *Hasher) queuesFor(stored storedHash) []*queue {
	switch {
	case !h.interleaved():
		return []*queue{h.library}
	case stored.derived != nil:
		return []*queue{h.library, h.lanes} // the slower first, so that no lane is held idle
	default:
		return []*queue{h.lanes}
	}
}

// spellings are the forms in which a password may have been hashed: in NFC here, and by other
// systems as it was typed, or decomposed as some keyboards give it. Their number depends on the password alone.
func spellings(plain string) []string {
	normal := norm.NFC.String(plain)
	if normal == plain {
		plain = norm.NFD.String(plain)
	}
	return slices.Compact([]string{normal, plain})
}

func (h *Hasher) compare(ctx context.Context, stored storedHash, plain string) (bool, error) {
	h.worked.Add(1)
	if stored.derived == nil {
		return h.compareBcrypt(ctx, stored.bcrypt, plain)
	}
	// The decoy runs alongside, so the answer takes the longer of the two times and not their sum.
	var decoy errgroup.Group
	decoy.Go(func() error {
		_, err := h.compareBcrypt(ctx, stored.bcrypt, plain)
		return err
	})
	match, err := h.compareDerived(ctx, stored.derived, plain)
	if decoyErr := decoy.Wait(); decoyErr != nil {
		return false, decoyErr
	}
	return match, err
}
