// Package guard lets a Go service require a Portero access token.
//
//	g, err := guard.New(guard.Config{URL: "https://auth.example.com"})
//	if err != nil {
//		return err
//	}
//	defer g.Close()
//	mux.Handle("POST /cart", g.Require(guard.Customer)(addToCart))
//	mux.Handle("POST /refunds", g.Enforce(guard.Rule{Permissions: []string{"pos:refund"}})(refund))
//
// A handler then gets the caller from [CurrentUser]. Tokens are verified in
// memory, with no call to Portero for each request. With [Config.FeedKey] the
// guard also follows Portero's feed of revocations, and refuses the token of an
// ended session within a second instead of when it expires.
//
// Package ginguard adapts it to Gin.
package guard

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// The errors of [Guard.Verify] and [Guard.Check] wrap one of these, and add the cause.
var (
	// ErrUnauthenticated means that the token is not valid: a 401.
	ErrUnauthenticated = errors.New("guard: unauthenticated")
	// ErrUnavailable means that the token cannot be judged now, for want of news
	// from Portero: a 503. It is not a 401, on which clients discard their tokens.
	ErrUnavailable = errors.New("guard: unavailable")
	// ErrForbidden means that the token is valid and does not meet a [Rule]: a 403.
	ErrForbidden = errors.New("guard: forbidden")
	// ErrStepUp means that the person would meet a [Rule] after signing in to their
	// app again, more strongly or just now: a 401 with the challenge of RFC 9470.
	ErrStepUp = errors.New("guard: step-up required")
)

// Guard verifies access tokens. Make one for the whole process: it is safe for
// concurrent use.
type Guard struct {
	config Config
	keys   *keyStore
	feed   *follower // nil without a FeedKey
	seen   *seenTokens

	stop    context.CancelFunc
	running sync.WaitGroup
}

// New starts a guard. It fails only for a bad Config: if Portero is down, the
// guard keeps trying in the background.
func New(config Config) (*Guard, error) {
	config, err := config.complete()
	if err != nil {
		return nil, fmt.Errorf("guard: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	g := &Guard{config: config, keys: newKeyStore(config, ctx.Done()), seen: newSeenTokens(), stop: stop}
	g.running.Go(func() { g.keys.run(ctx) })
	if config.FeedKey != "" {
		g.feed = newFollower(config)
		g.running.Go(func() { g.feed.run(ctx) })
	}
	return g, nil
}

// Close stops the background work and waits for it to end.
func (g *Guard) Close() {
	g.stop()
	g.running.Wait()
}

// Verify returns the person of an access token, given without "Bearer ". It serves
// where [Guard.Require] does not fit, such as gRPC or a WebSocket's first message.
// It refuses a machine's token.
func (g *Guard) Verify(ctx context.Context, token string) (User, error) {
	known, err := g.authenticate(ctx, token)
	if err != nil {
		return User{}, err
	}
	if known.user.Machine {
		return User{}, unauthenticated("the token is a machine's")
	}
	if err := g.feed.check(ctx, known); err != nil {
		return User{}, err
	}
	return known.user.clone(), nil
}

// Check is [Guard.Verify] for a caller who must also meet a rule. It serves where
// [Guard.Enforce] does not fit.
func (g *Guard) Check(ctx context.Context, token string, rule Rule) (User, error) {
	known, err := g.authenticate(ctx, token)
	if err != nil {
		return User{}, err
	}
	if err := g.feed.check(ctx, known); err != nil {
		return User{}, err
	}
	user, err := g.withOmitted(ctx, known)
	if err != nil {
		return User{}, err
	}
	if err := rule.judge(user, g.config.Now()); err != nil {
		return User{}, err
	}
	return user.clone(), nil
}

// Ready returns nil if the guard can judge tokens now, and otherwise an
// [ErrUnavailable] that says why not. It suits a readiness probe.
func (g *Guard) Ready() error {
	if len(g.keys.current()) == 0 {
		return unavailable("Portero's keys have not been fetched yet")
	}
	if g.feed != nil && !g.config.AllowStale && g.feed.stale() {
		return errStale
	}
	return nil
}

// authenticate checks all that can be checked without the feed.
func (g *Guard) authenticate(ctx context.Context, token string) (*verified, error) {
	if len(token) > maxTokenBytes {
		return nil, unauthenticated("the token is too long")
	}
	now := g.config.Now()
	if known := g.seen.recall(token); known != nil && known.validAt(now) && g.keys.current()[known.kid] != nil {
		return known, nil
	}

	// The claims come first, so that a token of no use costs neither RSA nor a fetch.
	parsed, err := parseToken(token)
	if err != nil {
		return nil, err
	}
	known, err := parsed.accept(g.config.URL, g.config.Audience, now)
	if err != nil {
		return nil, err
	}
	key, err := g.keys.find(ctx, known.kid)
	if err != nil {
		return nil, err
	}
	if !parsed.signedBy(key) {
		return nil, unauthenticated("the signature is wrong")
	}
	g.seen.remember(token, known)
	return known, nil
}

func unauthenticated(why string) error { return fmt.Errorf("%w: %s", ErrUnauthenticated, why) }

func unavailable(why string) error { return fmt.Errorf("%w: %s", ErrUnavailable, why) }

// pause sleeps, and reports whether ctx is still alive.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
