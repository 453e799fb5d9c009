package app

import (
	"context"

	"github.com/portero-auth/portero/internal/platform/password/guessable"
	"github.com/portero-auth/portero/internal/usecase/mailcode"
	"github.com/portero-auth/portero/internal/usecase/passkey"

	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/demo"
	"github.com/portero-auth/portero/internal/usecase/importer"
	"github.com/portero-auth/portero/internal/usecase/mfa"
	"github.com/portero-auth/portero/internal/usecase/oidc"
	"github.com/portero-auth/portero/internal/usecase/privacy"
	"github.com/portero-auth/portero/internal/usecase/report"
	"github.com/portero-auth/portero/internal/usecase/revocation"
	"github.com/portero-auth/portero/internal/usecase/role"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/signin"
	"github.com/portero-auth/portero/internal/usecase/sso"
	"github.com/portero-auth/portero/internal/usecase/tenant"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

// wireUseCases builds each use case after those that it calls.
func (a *App) wireUseCases(context.Context) error {
	if err := a.wireSigningIn(); err != nil {
		return err
	}
	a.wireApps()
	a.Accounts.RemoveSince = append(a.Accounts.RemoveSince, a.Passkeys.RemoveSince, a.MFA.RemoveSince, a.SSO.RemoveSince, a.Apps.RemoveSince)
	a.wireAdministration()
	a.wireOperations()
	return nil
}

func (a *App) wireSigningIn() error {
	cfg := a.Config
	party, err := passkey.NewParty(cfg)
	if err != nil {
		return err
	}
	lists, err := guessable.New(cfg, a.Log)
	if err != nil {
		return err
	}
	a.Feed = revocation.NewFeed(a.DB, a.Keyring, a.Clock, cfg.Tokens.FeedKeys)
	a.Roles = &role.Service{DB: a.DB, Clock: a.Clock, Audit: a.Audit}
	a.Sessions = &session.Service{
		DB: a.DB, Rows: query.NewSessions(a.DB), Clock: a.Clock, Rules: a.rules, Keys: a.Keyring, Geo: a.geo,
		Audit: a.Audit, Events: a.events, Mailer: a.mailer, Judge: a.judge, RefreshesPerHour: cfg.Limits.RefreshPerHour,
	}
	a.SignIn = &signin.Service{
		DB: a.DB, Clock: a.Clock, Rules: a.rules, Hasher: a.hasher, Throttle: a.throttle, Precedence: a.precedence,
		Judge: a.judge, Sessions: a.Sessions, Audit: a.Audit, Events: a.events, Mailer: a.mailer, PasskeyDomain: cfg.PasskeyDomain,
	}
	a.Accounts = &account.Service{
		DB: a.DB, Clock: a.Clock, Rules: a.rules, Hasher: a.hasher, Throttle: a.throttle,
		Judge: a.judge, Sessions: a.Sessions, Links: a.links, Roles: a.Roles, Guessable: lists,
		Audit: a.Audit, Events: a.events, Mailer: a.mailer, ChangeEndsSessions: cfg.Passwords.ChangeEndsSessions, PasskeyDomain: cfg.PasskeyDomain,
	}
	a.MailedCodes = &mailcode.Service{
		DB: a.DB, Clock: a.Clock, Throttle: a.throttle, Judge: a.judge, SignIn: a.SignIn, Accounts: a.Accounts, Audit: a.Audit, Mailer: a.mailer,
	}
	a.Passkeys = &passkey.Service{
		DB: a.DB, Clock: a.Clock, Box: a.box, Throttle: a.throttle, Judge: a.judge, SignIn: a.SignIn, Sessions: a.Sessions,
		Audit: a.Audit, Mailer: a.mailer, Party: party,
	}
	a.MFA = &mfa.Service{
		DB: a.DB, Clock: a.Clock, Box: a.box, Throttle: a.throttle, Judge: a.judge, SignIn: a.SignIn, Sessions: a.Sessions,
		Audit: a.Audit, Mailer: a.mailer, Passkeys: a.Passkeys, Issuer: cfg.Name,
	}
	a.SSO = &sso.Service{
		DB: a.DB, Clock: a.Clock, Log: a.Log, Config: cfg, Box: a.box, Throttle: a.throttle, Judge: a.judge,
		SignIn: a.SignIn, Sessions: a.Sessions, Accounts: a.Accounts, Audit: a.Audit, Mailer: a.mailer,
	}
	return nil
}

func (a *App) wireApps() {
	a.Apps = &apps.Service{
		DB: a.DB, Rows: query.NewApps(a.DB), Clock: a.Clock, Audit: a.Audit, Sessions: a.Sessions, Logouts: a.logouts,
		Audience: a.Config.Tokens.Audience,
	}
	a.OIDC = &oidc.Service{
		DB: a.DB, Clock: a.Clock, Rules: a.rules, Keys: a.Keyring, Throttle: a.throttle, Audit: a.Audit,
		Apps: a.Apps, Sessions: a.Sessions, SignIn: a.SignIn, Box: a.box, Issuer: a.Config.PublicURL,
	}
}

func (a *App) wireAdministration() {
	cfg := a.Config
	a.Tenants = &tenant.Service{DB: a.DB, Clock: a.Clock, Audit: a.Audit, Rules: a.rules}
	a.Reports = &report.Service{
		Shop: cfg.Sync.URL != "",
		DB:   a.DB, Clock: a.Clock, Audit: a.Audit, Throttle: a.throttle, RequestsPerMinute: cfg.Limits.SuperadminPerMinute,
	}
	a.Import = &importer.Service{
		DB: a.DB, Clock: a.Clock, Audit: a.Audit, Events: a.events, Links: a.links, Roles: a.Roles,
		Accounts: a.Accounts, MFA: a.MFA, Hasher: a.hasher, PasskeyDomain: a.Config.PasskeyDomain,
	}
	a.Privacy = &privacy.Service{
		DB: a.DB, Clock: a.Clock, Log: a.Log, Sessions: a.Sessions, Throttle: a.throttle, Audit: a.Audit, Events: a.events, Jobs: a.Outbox,
		UnverifiedKept: cfg.UnverifiedKept,
	}
	a.Sync = &usersync.Service{
		DB: a.DB, Clock: a.Clock, Log: a.Log, Accounts: a.Accounts, Audit: a.Audit,
		Settings: cfg.Sync, HTTP: usersync.NewClient(), Retained: cfg.AuditRetained,
		Erase: a.Privacy.EraseIn, Scrub: a.Privacy.Scrub,
	}
	a.Privacy.BeforeErase = append(a.Privacy.BeforeErase, a.Sync.Forget)
	a.Accounts.DeactivatedAgain = a.Sync.NoteDeactivation
	a.Demo = &demo.Service{
		DB: a.DB, Clock: a.Clock, Hasher: a.hasher, Audit: a.Audit, Production: cfg.Production, Shop: cfg.Sync.URL != "",
	}
}
