package app

import (
	"context"

	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/backchannel"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// wireRules builds the steps that use cases share.
func (a *App) wireRules(context.Context) error {
	a.rules = policy.Rules{Base: a.Config.Policy}
	a.throttle = &limit.Throttle{Limiter: a.limiter, Limits: a.Config.Limits}
	a.precedence = &limit.Precedence{Throttle: a.throttle, HashTime: a.hasher.Quickest, Seats: a.hasher.Seats()}
	a.Audit = &audit.Log{DB: a.DB, Clock: a.Clock, Geo: a.geo, Throttle: a.throttle}
	a.throttle.Reached = a.Audit.LimitReached
	a.mailer = notice.NewMailer(a.Outbox, a.postman, a.limiter)
	a.links = &link.Sender{Clock: a.Clock, Rules: a.rules, Mailer: a.mailer}
	a.logouts = backchannel.NewNotifier(a.DB, a.Outbox, a.Keyring)
	a.loops = append(a.loops, func(ctx context.Context) error { a.logouts.Watch(ctx, a.Log); return nil })
	a.judge = &lockout.Judge{
		DB: a.DB, Clock: a.Clock, Rules: a.rules, Hasher: a.hasher, Throttle: a.throttle,
		Audit: a.Audit, Events: a.events, Mailer: a.mailer,
	}
	return nil
}
