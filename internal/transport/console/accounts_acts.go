package console

import (
	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/report"
)

// act is something that staff do to an account, with a button on its page.
type act struct {
	Name string
	Verb i18n.Text
	// Consequence, if there is one, is told before the act is done.
	Consequence i18n.Text

	permission access.Permission
	suits      func(standing) bool
	asksWhy    bool
	do         func(p *page, account uuid.UUID) error
	news       i18n.Text
}

// standing is what decides which acts make sense.
type standing struct {
	report.User
	own, signedIn, hasPasskey bool
}

var acts = []act{
	{
		Name: "unlock", Verb: i18n.T("Desbloquear", "Unlock"), news: i18n.T("Cuenta desbloqueada.", "Account unlocked."),
		permission: access.UnlockAccounts, suits: func(s standing) bool { return s.LockedUntil != nil },
		do: func(p *page, id uuid.UUID) error { return p.Site.Accounts.Unlock(p.Context(), p.Actor(), id) },
	},
	{
		Name: "activate", Verb: i18n.T("Activar", "Activate"), news: i18n.T("Cuenta activada.", "Account activated."),
		permission: access.DeactivateAccounts, suits: func(s standing) bool { return !s.Active && !s.Deleted },
		do: func(p *page, id uuid.UUID) error { return p.Site.Accounts.Activate(p.Context(), p.Actor(), id) },
	},
	{
		Name: "restore", Verb: i18n.T("Restaurar", "Restore"), news: i18n.T("Cuenta restaurada.", "Account restored."),
		permission: access.DeactivateAccounts, suits: func(s standing) bool { return s.Deleted },
		do: func(p *page, id uuid.UUID) error { return p.Site.Accounts.Restore(p.Context(), p.Actor(), id) },
	},
	{
		Name: "end-sessions", Verb: i18n.T("Cerrar sus sesiones", "End sessions"), news: i18n.T("Sesiones cerradas.", "Sessions ended."),
		Consequence: i18n.T("Saldrá de todos sus dispositivos. Podrá volver a iniciar sesión.", "They are signed out on every device. They can sign in again."),
		permission:  access.EndSessions, suits: func(s standing) bool { return s.signedIn }, asksWhy: true,
		do: func(p *page, id uuid.UUID) error {
			_, err := p.Site.Sessions.RevokeAccount(p.Context(), p.Actor(), id, p.Form("reason"))
			return err
		},
	},
	{
		Name: "reset-mfa", Verb: i18n.T("Restablecer el segundo factor", "Reset second factor"),
		news: i18n.T("Segundo factor restablecido.", "Second factor reset."),
		Consequence: i18n.T(
			"Se borran su autenticador, sus códigos de recuperación y sus llaves de acceso, y se cierran sus sesiones. Compruebe antes quién lo pide.",
			"Their authenticator, recovery codes and passkeys are removed, and their sessions end. First make sure of who is asking."),
		permission: access.EditAccounts, suits: func(s standing) bool { return (s.MFA || s.hasPasskey) && !s.own },
		do: func(p *page, id uuid.UUID) error { return p.Site.MFA.Reset(p.Context(), p.Actor(), id) },
	},
	{
		Name: "block", Verb: i18n.T("Bloquear", "Block"), news: i18n.T("Cuenta bloqueada.", "Account blocked."),
		Consequence: i18n.T(
			"Se cierran sus sesiones y no podrá entrar hasta que alguien desbloquee la cuenta.",
			"Their sessions end, and they cannot sign in until someone unlocks the account."),
		permission: access.BlockAccounts, asksWhy: true,
		suits: func(s standing) bool { return s.Active && !s.own && (s.signedIn || !endless(s.LockedUntil)) },
		do: func(p *page, id uuid.UUID) error {
			return p.Site.Accounts.Block(p.Context(), p.Actor(), id, p.Form("reason"))
		},
	},
	{
		Name: "deactivate", Verb: i18n.T("Desactivar", "Deactivate"), news: i18n.T("Cuenta desactivada.", "Account deactivated."),
		Consequence: i18n.T(
			"Se cierran sus sesiones y no podrá entrar hasta que alguien active la cuenta. Sus datos se conservan.",
			"Their sessions end, and they cannot sign in until someone activates the account. Their data stays."),
		permission: access.DeactivateAccounts, suits: func(s standing) bool { return s.Active && !s.own },
		do: func(p *page, id uuid.UUID) error { return p.Site.Accounts.Deactivate(p.Context(), p.Actor(), id) },
	},
}

func (a act) asks() bool { return a.Consequence != i18n.Text{} }

func (a act) question(p *page, user report.User) question {
	return question{Verb: p.say(a.Verb), Subject: user.Email, Consequence: p.say(a.Consequence), Back: userPath(user), AsksWhy: a.asksWhy}
}

func (a act) ask(p *page, user report.User) error { return confirmView.show(p, a.question(p, user)) }

func (a act) perform(p *page, user report.User) error {
	err := a.do(p, user.ID)
	switch {
	case err == nil:
		return p.done(userPath(user), p.say(a.news))
	case a.asks():
		return confirmView.form(p, err, a.question(p, user))
	}
	return err
}
