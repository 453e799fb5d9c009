package console

import (
	"cmp"
	"slices"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/usecase/account"
)

var mailNames = map[mail.Kind]i18n.Text{
	mail.Verify:         i18n.T("Enlace de verificación", "Verification link"),
	mail.Reset:          i18n.T("Enlace de contraseña", "Password link"),
	mail.ChoosePassword: i18n.T("Enlace de contraseña", "Password link"),
	mail.EmailRestored:  i18n.T("Enlace de contraseña", "Password link"),
	mail.Invite:         i18n.T("Invitación", "Invitation"),
	mail.FirstLogin:     i18n.T("Instrucciones para entrar", "How to sign in"),
	mail.SignInCode:     i18n.T("Código para entrar", "Sign-in code"),
	mail.ConfirmEmail:   i18n.T("Confirmación, a la dirección nueva", "Confirmation, to the new address"),
	mail.RevertEmail:    i18n.T("Aviso, a la dirección anterior", "Notice, to the old address"),
	mail.EmailChanged:   i18n.T("Aviso, a la dirección anterior", "Notice, to the old address"),
}

// mailName takes any mail that nobody is waiting for as a notice.
func (w wording) mailName(kind mail.Kind) string {
	return cmp.Or(mailNames[kind], i18n.T("Aviso de seguridad", "Security notice")).In(w.lang)
}

var mailTroubles = map[account.Fate]i18n.Text{
	account.MailRefused: i18n.T(
		"Su último correo fue rechazado: esa dirección no recibía correo. Compruebe que esté bien escrita, y envíe otro.",
		"Their latest mail was refused: that address took no mail. Check its spelling, and send another."),
	account.MailDelayed: i18n.T(
		"Su último correo aún no ha salido, porque falla el servidor de correo. Se reintenta solo; si sigue así, avise a un superadministrador.",
		"Their latest mail has not left yet, because the mail server is failing. It is tried again by itself; if this lasts, tell a superadmin."),
	account.MailAbandoned: i18n.T(
		"Su último correo nunca salió, porque falló el servidor de correo. Envíe otro.",
		"Their latest mail never left, because the mail server failed. Send another."),
}

// MailTrouble is empty unless the latest mail to the account's own address has failed.
func (u userPage) MailTrouble() i18n.Text {
	if at := slices.IndexFunc(u.Mail, account.SentMail.ToOwnAddress); at >= 0 {
		return mailTroubles[u.Mail[at].Fate]
	}
	return i18n.Text{}
}
