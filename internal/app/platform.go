package app

import (
	"context"

	"github.com/portero-auth/portero/internal/platform/geo"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/platform/webhook"
)

// wirePlatform builds the mechanisms, which know no use case.
func (a *App) wirePlatform(ctx context.Context) (err error) {
	cfg := a.Config
	if a.box, err = secret.NewBox(cfg.Secret.Key, cfg.Secret.Previous...); err != nil {
		return err
	}
	// Loading the keys is also what proves that the secret is this database's.
	a.Keyring = token.NewKeyring(a.DB, a.box, a.Clock, cfg.PublicURL, cfg.Tokens.Audience)
	if err := a.Keyring.Load(ctx); err != nil {
		return err
	}
	a.loops = append(a.loops, func(ctx context.Context) error { a.Keyring.Watch(ctx, a.Log); return nil })

	if a.hasher, err = password.NewHasher(cfg.Passwords, a.Log); err != nil {
		return err
	}
	a.hasher.Vault = password.Vault{Box: a.box}
	a.closers = append(a.closers, func() error { a.hasher.Close(); return nil })
	if a.limiter, err = ratelimit.New(a.DB, a.box, cfg.Limits.RedisURL, a.Clock, a.Log); err != nil {
		return err
	}
	a.closers = append(a.closers, a.limiter.Close)
	if a.geo, err = geo.Open(cfg.GeoIPFile); err != nil {
		return err
	}
	a.loops = append(a.loops, func(ctx context.Context) error { a.geo.Watch(ctx, a.Log); return nil })

	if a.Outbox, err = outbox.New(a.DB, a.box, a.Log); err != nil {
		return err
	}
	if a.events, err = webhook.NewPublisher(cfg.Webhooks, a.Outbox, a.Clock); err != nil {
		return err
	}
	a.postman, err = mail.NewSender(cfg)
	return err
}
