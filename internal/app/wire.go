package app

import (
	"context"

	"github.com/portero-auth/portero/internal/account"
	"github.com/portero-auth/portero/internal/audit"
	"github.com/portero-auth/portero/internal/geo"
	"github.com/portero-auth/portero/internal/link"
	"github.com/portero-auth/portero/internal/lockout"
	"github.com/portero-auth/portero/internal/mail"
	"github.com/portero-auth/portero/internal/notice"
	"github.com/portero-auth/portero/internal/outbox"
	"github.com/portero-auth/portero/internal/password"
	"github.com/portero-auth/portero/internal/policy"
	"github.com/portero-auth/portero/internal/ratelimit"
	"github.com/portero-auth/portero/internal/revocation"
	"github.com/portero-auth/portero/internal/role"
	"github.com/portero-auth/portero/internal/secret"
	"github.com/portero-auth/portero/internal/session"
	"github.com/portero-auth/portero/internal/signin"
	"github.com/portero-auth/portero/internal/token"
	"github.com/portero-auth/portero/internal/webhook"
)

func (a *App) wireMechanisms(ctx context.Context) (err error) {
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
	a.closers = append(a.closers, func() error { a.hasher.Close(); return nil })
	if a.limiter, err = ratelimit.New(a.DB, a.box, cfg.Limits.RedisURL, a.Clock, a.Log); err != nil {
		return err
	}
	a.closers = append(a.closers, a.limiter.Close)
	if a.geo, err = geo.Open(cfg.GeoIPFile); err != nil {
		return err
	}
	a.closers = append(a.closers, a.geo.Close)

	if a.Outbox, err = outbox.New(a.DB, a.box, a.Log); err != nil {
		return err
	}
	if a.events, err = webhook.NewPublisher(cfg.Webhooks, a.Outbox, a.Clock); err != nil {
		return err
	}
	sender, err := mail.NewSender(cfg)
	if err != nil {
		return err
	}
	a.mailer = notice.NewMailer(a.Outbox, sender, cfg.Mail.SMTPURL != "")
	return nil
}

func (a *App) wireAccounts(context.Context) error {
	cfg := a.Config
	a.Ready, a.DeliverMail = a.DB.Ping, a.Outbox.Drain
	a.Feed = revocation.NewFeed(a.DB, a.Keyring, a.Clock, cfg.Tokens.FeedKeys)
	a.Audit = &audit.Log{DB: a.DB, Clock: a.Clock, Geo: a.geo}
	a.Roles = &role.Service{DB: a.DB, Clock: a.Clock, Audit: a.Audit}
	a.rules = policy.Rules{Base: cfg.Policy}
	a.links = &link.Sender{Clock: a.Clock, Rules: a.rules, Mailer: a.mailer}
	a.judge = &lockout.Judge{
		DB: a.DB, Clock: a.Clock, Rules: a.rules, Hasher: a.hasher, Audit: a.Audit, Events: a.events, Mailer: a.mailer,
	}
	a.Sessions = &session.Service{
		DB: a.DB, Clock: a.Clock, Rules: a.rules, Keys: a.Keyring, Geo: a.geo,
		Audit: a.Audit, Events: a.events, Mailer: a.mailer, RefreshesPerHour: cfg.Limits.RefreshPerHour,
	}
	a.SignIn = &signin.Service{
		DB: a.DB, Clock: a.Clock, Rules: a.rules, Hasher: a.hasher, Limiter: a.limiter, Limits: cfg.Limits,
		Judge: a.judge, Sessions: a.Sessions, Audit: a.Audit, Events: a.events,
	}
	a.Accounts = &account.Service{
		DB: a.DB, Clock: a.Clock, Hasher: a.hasher, Limiter: a.limiter, Limits: cfg.Limits,
		Judge: a.judge, Sessions: a.Sessions, Links: a.links, Roles: a.Roles,
		Audit: a.Audit, Events: a.events, Mailer: a.mailer, ChangeEndsSessions: cfg.Passwords.ChangeEndsSessions,
	}
	return nil
}
