package password

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"strings"
	"sync"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
)

func settings(cost int, interleave bool) config.Passwords {
	return config.Passwords{BcryptCost: cost, Interleave: interleave}
}

func hasher(tb testing.TB, cfg config.Passwords) *Hasher {
	tb.Helper()
	h, err := NewHasher(cfg, slog.New(slog.DiscardHandler))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(h.Close)
	h.Vault = vault(tb, "first")
	return h
}

func bothWays(t *testing.T, cost int, test func(*testing.T, *Hasher)) {
	for _, interleave := range []bool{true, false} {
		t.Run(fmt.Sprintf("interleave=%t", interleave), func(t *testing.T) {
			h := hasher(t, settings(cost, interleave))
			if h.Interleaved() != interleave {
				t.Fatal("the setting was not followed")
			}
			test(t, h)
		})
	}
}

func mustHash(t *testing.T, h *Hasher, plain string) string {
	t.Helper()
	hash, err := h.Hash(t.Context(), plain)
	if err != nil {
		t.Fatal(err)
	}
	return hash
}

func expect(t *testing.T, h *Hasher, hash, plain string, want bool) {
	t.Helper()
	if match, err := h.Verify(t.Context(), hash, plain); match != want || err != nil {
		t.Errorf("Verify(%q, %q) = %t, %v; want %t", hash, plain, match, err, want)
	}
}

func TestHashesArePlainBcryptOfTheNFCForm(t *testing.T) {
	bothWays(t, 5, func(t *testing.T, h *Hasher) {
		hash := mustHash(t, h, " Contrasen\u0303a1 ")
		if err := bcrypt.CompareHashAndPassword([]byte(hash), []byte(" Contraseña1 ")); err != nil || !strings.HasPrefix(hash, "$2a$05$") {
			t.Errorf("%s: %v", hash, err)
		}
		expect(t, h, hash, " Contraseña1 ", true)
		expect(t, h, hash, " Contrasen\u0303a1 ", true)
		expect(t, h, hash, "Contraseña1", false)
	})
}

func TestBcryptsBlindSpotsMatchNothing(t *testing.T) {
	bothWays(t, 4, func(t *testing.T, h *Hasher) {
		full := strings.Repeat("x", maxBytes)
		expect(t, h, mustHash(t, h, full), full, true)
		expect(t, h, mustHash(t, h, full), full+"x", false)
		expect(t, h, mustHash(t, h, ""), full+"x", false)
		expect(t, h, mustHash(t, h, full[1:]), full[1:]+"\x00", false)
		expect(t, h, mustHash(t, h, "ab"), "ab\x00ab", false)
		for _, plain := range []string{full + "x", "ab\x00ab"} {
			if _, err := h.Hash(t.Context(), plain); !fault.Is(err, fault.WeakPassword) {
				t.Errorf("Hash(%q): %v", plain, err)
			}
		}
	})
}

func TestUnusableHashesMatchNothing(t *testing.T) {
	bothWays(t, 4, func(t *testing.T, h *Hasher) {
		for _, hash := range []string{"", None, "damaged", h.decoy.encoded} {
			expect(t, h, hash, "", false)
			expect(t, h, hash, hash, false)
		}
	})
}

// rounds counts the work of a comparison in lanes, which asks for Err once a round.
type rounds struct {
	context.Context
	mu    sync.Mutex
	count int
}

func (r *rounds) Err() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.count++
	return r.Context.Err()
}

func TestNoVerificationIsCheaperThanTheConfiguredCost(t *testing.T) {
	const cost = 7
	h := hasher(t, settings(cost, true))
	own := mustHash(t, h, "Secret-1")
	cases := append(vectors(t), vector{"own", "Secret-1", own}, vector{"unknown", "x", ""}, vector{"none", "x", None}, vector{"damaged", "x", "$2a$"})
	for _, v := range cases {
		if strings.Contains(v.maker, "slow") {
			continue
		}
		for _, plain := range []string{v.plain, "wrong", "a\x00", strings.Repeat("x", 73), "n\u0303"} {
			ctx := &rounds{Context: t.Context()}
			if _, err := h.Verify(ctx, v.hash, plain); err != nil {
				t.Fatal(err)
			}
			if got, want := ctx.count>>cost, len(spellings(plain)); got != want {
				t.Errorf("%s, %q: the work of %d hashes, want %d", v.maker, plain, got, want)
			}
		}
	}
}

func TestNeedsUpgrade(t *testing.T) {
	h := hasher(t, settings(12, true))
	for hash, want := range map[string]bool{
		decoyOfCost(11): true, decoyOfCost(12): false, decoyOfCost(13): false, "$2y" + decoyOfCost(12)[3:]: false,
		"bcrypt_sha256$" + decoyOfCost(13): true, None: false, "": false,
	} {
		if h.NeedsUpgrade(hash) != want {
			t.Errorf("NeedsUpgrade(%q) is not %t", hash, want)
		}
	}
}

func TestAFailedSelfTestFallsBackToXCrypto(t *testing.T) {
	var logged bytes.Buffer
	h, err := newHasher(settings(4, true), slog.New(slog.NewTextHandler(&logged, nil)), func() error { return errors.New("lane 3 is wrong") })
	if err != nil {
		t.Fatal(err)
	}
	h.lanes = nil // any use would panic
	hash := mustHash(t, h, "Secret-1")
	expect(t, h, hash, "Secret-1", true)
	expect(t, h, hash, "Secret-2", false)
	if h.Interleaved() || strings.Count(logged.String(), "lane 3 is wrong") != 1 {
		t.Errorf("interleaved %t; log: %s", h.Interleaved(), &logged)
	}
}

func TestAFullQueueRefusesAndDropsThoseWhoLeave(t *testing.T) {
	h := hasher(t, config.Passwords{BcryptCost: 4, Interleave: true, Workers: 1, Queue: 3})
	ctx, hangUp := context.WithCancel(t.Context())
	defer hangUp()
	var callers sync.WaitGroup
	for range h.lanes.seats + h.lanes.room {
		callers.Go(func() {
			if match, err := h.Verify(ctx, decoyOfCost(31), "endless"); match || !errors.Is(err, context.Canceled) {
				t.Errorf("after hanging up: %t, %v", match, err)
			}
		})
	}
	for h.Waiting() != 3 {
		runtime.Gosched()
	}
	if err := h.Busy(t.Context()); !fault.Is(err, fault.Unavailable) {
		t.Errorf("Busy with a full queue: %v", err)
	}
	hash := mustHash(t, h, "Secret-1") // new hashes have their own queue
	for _, refused := range []string{hash, "", "pbkdf2_sha256$1" + saltAndDigest} {
		_, err := h.Verify(t.Context(), refused, "Secret-1")
		if refusal, ok := fault.As(err); !ok || refusal.Code != fault.Unavailable || refusal.RetryAfter <= 0 {
			t.Errorf("past the bound, %q: %v", refused, err)
		}
	}
	hangUp()
	callers.Wait()
	if h.Waiting() != 0 || h.lanes.taken != 0 || h.library.taken != 0 {
		t.Error("a place was not given back")
	}
	expect(t, h, hash, "Secret-1", true)
}

func TestOrdinaryBurstsFitTheDefaultQueue(t *testing.T) {
	if waiting := defaultQueue(1, 12); waiting < 64 {
		t.Errorf("one worker at cost 12 queues %d", waiting)
	}
	bothWays(t, 4, func(t *testing.T, h *Hasher) {
		hash := mustHash(t, h, "Secret-0")
		var callers sync.WaitGroup
		for i := range 200 {
			callers.Go(func() { expect(t, h, hash, fmt.Sprint("Secret-", i%2), i%2 == 0) })
		}
		callers.Wait()
	})
}

func TestNothingIsDoneForAGoneClientOrAfterClose(t *testing.T) {
	bothWays(t, bcrypt.MaxCost, func(t *testing.T, h *Hasher) { // work that started would take days
		gone, hangUp := context.WithCancel(t.Context())
		hangUp()
		_, hashErr := h.Hash(gone, "Secret-1")
		_, verifyErr := h.Verify(gone, "", "Secret-1")
		if !errors.Is(hashErr, context.Canceled) || !errors.Is(verifyErr, context.Canceled) {
			t.Errorf("gone: %v; %v", hashErr, verifyErr)
		}
		h.Close()
		_, hashErr = h.Hash(t.Context(), "Secret-1")
		_, verifyErr = h.Verify(t.Context(), "", "Secret-1")
		if !fault.Is(hashErr, fault.Unavailable) || !fault.Is(verifyErr, fault.Unavailable) {
			t.Errorf("closed: %v; %v", hashErr, verifyErr)
		}
	})
}
