package console

import (
	"cmp"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/transport/server/request"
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
	// leadsTo is where to go afterwards, if not back to the account.
	leadsTo string
}

// standing is what decides which acts make sense.
type standing struct {
	report.User
	own, signedIn, hasPasskey bool
}

var acts = []act{
	{
		Name: "unlock", Verb: i18n.T("Desbloquear", "Unlock"), news: i18n.T("Cuenta desbloqueada.", "Account unlocked."),
		permission: access.UnlockAccounts, suits: func(s standing) bool { return s.LockedUntil != nil && !s.own },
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
		Name: "resend-verification", Verb: i18n.T("Reenviar la verificación", "Resend verification"),
		news:       i18n.T("Se le envía un nuevo enlace de verificación.", "A new verification link is on its way."),
		permission: access.UnlockAccounts, suits: func(s standing) bool { return s.Active && !s.EmailVerified },
		do: func(p *page, id uuid.UUID) error { return p.Site.Accounts.SendVerification(p.Context(), p.Actor(), id) },
	},
	{
		Name: "send-reset", Verb: i18n.T("Enviar enlace de contraseña", "Send a password link"),
		news:       i18n.T("Se le envía un enlace para elegir una contraseña.", "A link to choose a password is on its way."),
		permission: access.UnlockAccounts, suits: func(s standing) bool { return s.Active },
		do: func(p *page, id uuid.UUID) error { return p.Site.Accounts.SendReset(p.Context(), p.Actor(), id) },
	},
	{
		Name: "verify", Verb: i18n.T("Marcar como verificado", "Mark as verified"), news: i18n.T("Email verificado.", "Email verified."),
		Consequence: i18n.T(
			"Quien se registró podrá entrar sin probar que el buzón es suyo, y verá lo que la tienda sabe de ese cliente. Compruebe antes quién lo pide.",
			"Whoever registered can sign in without proving that the mailbox is theirs, and sees what the shop knows of that customer. First make sure of who is asking."),
		permission: access.EditAccounts, suits: func(s standing) bool { return s.Active && !s.EmailVerified },
		do: func(p *page, id uuid.UUID) error { return p.Site.Accounts.Verify(p.Context(), p.Actor(), id) },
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
	{
		Name: "erase", Verb: i18n.T("Borrar sus datos", "Erase their data"), news: i18n.T("Datos borrados.", "Data erased."),
		Consequence: i18n.T(
			"Se borran para siempre la cuenta y su ficha de cliente o empleado, y la auditoría deja de nombrarla. No se puede deshacer.",
			"The account and its customer or employee record are erased for good, and the audit log stops naming them. This cannot be undone."),
		permission: access.EraseAccounts, suits: func(s standing) bool { return !s.own }, leadsTo: "/admin/users",
		do: func(p *page, id uuid.UUID) error {
			defer request.Allow(p.Gin, privacyTime)()
			return p.Site.Privacy.Erase(p.Context(), p.Actor(), id)
		},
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
		return p.done(cmp.Or(a.leadsTo, userPath(user)), p.say(a.news))
	case a.asks():
		return confirmView.form(p, err, a.question(p, user))
	}
	return err
}
