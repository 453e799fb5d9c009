package guarded

import (
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/portero-auth/portero/guard"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/tokentest"
)

// BenchmarkVerify sets a guard that follows the feed beside its floor, one RSA-2048 verification.
func BenchmarkVerify(b *testing.B) {
	p := newPortero(b, dbtest.SQLite(b))
	key, private := tokentest.OwnKey(b)
	tokentest.Rotate(b, p.db, p.keyring, token.Rotation{Key: key, RevokeAll: true})
	tokens := make([]string, 1000)
	for i := range tokens {
		tokens[i] = tokentest.Sign(b, p.keyring, tokentest.Access(p.clock.Now()))
	}
	raw, fresh := p.signIn().token, tokens
	start := func() *guard.Guard {
		g := p.guard(guard.Config{FeedKey: feedKey})
		p.await(g, raw, nil, "ready")
		return g
	}
	g := start()
	// Once a guard has seen every token, a new one takes its place.
	renew := func(b *testing.B) {
		if len(fresh) == 0 {
			b.StopTimer()
			g.Close()
			g, fresh = start(), tokens
			b.StartTimer()
		}
	}
	digest := sha256.Sum256([]byte(raw))
	signature, err := rsa.SignPKCS1v15(nil, private, crypto.SHA256, digest[:])
	if err != nil {
		b.Fatal(err)
	}

	ctx := b.Context()
	floor := func() error { return rsa.VerifyPKCS1v15(&private.PublicKey, crypto.SHA256, digest[:], signature) }
	seen := func() error { _, err := g.Verify(ctx, raw); return err }
	unseen := func() error { _, err := g.Verify(ctx, fresh[0]); fresh = fresh[1:]; return err }
	run := func(name string, verify func() error) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				renew(b)
				if err := verify(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	run("rsa", floor)
	run("unseen", unseen)
	run("seen", seen)

	// Taking turns and medians keeps the ratio steady on a busy machine.
	b.Run("ratio", func(b *testing.B) {
		var times [2][]time.Duration
		for b.Loop() {
			renew(b)
			for i, verify := range []func() error{unseen, floor} {
				began := time.Now()
				if err := verify(); err != nil {
					b.Fatal(err)
				}
				times[i] = append(times[i], time.Since(began))
			}
		}
		slices.Sort(times[0])
		slices.Sort(times[1])
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(float64(times[0][b.N/2])/float64(times[1][b.N/2]), "unseen/rsa")
	})
}

// BenchmarkRevocationDelay measures from a session's end being committed to a guard refusing its token.
func BenchmarkRevocationDelay(b *testing.B) {
	p := newPortero(b, dbtest.Postgres(b))
	g := p.guard(guard.Config{FeedKey: feedKey})
	var total, worst time.Duration
	for b.Loop() {
		s := p.signIn()
		p.await(g, s.token, nil, "open")
		time.Sleep(rand.N(200 * time.Millisecond)) // to fall anywhere between two of the feed's reads
		p.signOut(s)
		began := time.Now()
		p.await(g, s.token, guard.ErrUnauthenticated, "ended")
		delay := time.Since(began)
		total, worst = total+delay, max(worst, delay)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(total.Milliseconds())/float64(b.N), "mean-ms")
	b.ReportMetric(float64(worst.Milliseconds()), "worst-ms")
}
