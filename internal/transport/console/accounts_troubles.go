package console

import (
	"slices"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/report"
)

// trouble is an obstacle in plain words.
type trouble struct {
	Why i18n.Text
	// Cause is the row of the log that brought it about, if there is one.
	Cause *report.AuthLog
	// Cures are those that the viewer may apply. Referred is true if they are all someone else's.
	Cures    []act
	Referred bool
}

var explanations = map[account.Obstacle]struct {
	why i18n.Text
	// event brings it about, and undoneBy ends it.
	event, undoneBy string
	cures           []string
}{
	account.TenantSuspended: {why: i18n.T(
		"Su organización está suspendida o cancelada. Solo un superadministrador puede reactivarla.",
		"Their tenant is suspended or cancelled. Only a superadmin can make it active again.")},
	account.Deleted:     {i18n.T("La cuenta fue eliminada.", "The account was deleted."), "account_deleted", "account_restored", []string{"restore"}},
	account.Deactivated: {i18n.T("La cuenta fue desactivada.", "The account was deactivated."), "account_deactivated", "account_activated", []string{"activate"}},
	account.Blocked:     {i18n.T("El personal bloqueó la cuenta.", "Staff blocked the account."), "account_locked", "account_unlocked", []string{"unlock"}},
	account.LockedForGood: {i18n.T(
		"Hubo demasiados intentos fallidos. El bloqueo dura hasta que el personal lo levante.",
		"There were too many failed attempts. The lock lasts until staff lift it."), "", "", []string{"unlock"}},
	account.Locked: {i18n.T(
		"Hubo demasiados intentos fallidos. El bloqueo termina solo; si olvidó su contraseña, envíele un enlace.",
		"There were too many failed attempts. The lock ends by itself; if they forgot their password, send them a link."), "", "", []string{"unlock", "send-reset"}},
	account.Unverified: {i18n.T(
		"No ha verificado su email. Compruebe que esté bien escrito, y que el mensaje no esté en el correo no deseado.",
		"They have not verified their email. Check its spelling, and that the message is not among their spam."), "", "", []string{"resend-verification", "verify"}},
	account.NoPassword:       {i18n.T("Aún no tiene contraseña.", "They have no password yet."), "", "", []string{"send-reset"}},
	account.TemporaryExpired: {i18n.T("Su contraseña temporal venció.", "Their temporary password has expired."), "", "", []string{"send-reset"}},
	account.TooManySessions: {i18n.T(
		"Ya tiene abiertas todas las sesiones permitidas.", "They already have as many sessions as are allowed."), "", "", []string{"end-sessions"}},
}

func troubles(p *page, of standing) ([]trouble, error) {
	obstacles, err := p.Site.Accounts.Obstacles(p.Context(), p.Actor(), of.ID)
	if err != nil {
		return nil, err
	}
	found := make([]trouble, len(obstacles))
	for i, obstacle := range obstacles {
		known := explanations[obstacle]
		cures := slices.DeleteFunc(slices.Clone(acts), func(a act) bool { return !slices.Contains(known.cures, a.Name) || !a.suits(of) })
		allowed := slices.DeleteFunc(slices.Clone(cures), func(a act) bool { return !p.viewer.Can(a.permission) })
		found[i] = trouble{Why: known.why, Cures: allowed, Referred: len(cures) > 0 && len(allowed) == 0}
		if known.event == "" {
			continue
		}
		if found[i].Cause, err = cause(p, of.User, known.event, known.undoneBy); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// cause is the latest event, unless it was undone. Then another program has done it again, and nobody here is to blame.
func cause(p *page, user report.User, event, undoneBy string) (*report.AuthLog, error) {
	done, err := latest(p, user, report.EventFilter{Limit: 1, Event: event})
	if err != nil || len(done) == 0 {
		return nil, err
	}
	undone, err := latest(p, user, report.EventFilter{Limit: 1, Event: undoneBy})
	if err != nil || len(undone) > 0 && undone[0].At.After(done[0].At) {
		return nil, err
	}
	return &done[0], nil
}
