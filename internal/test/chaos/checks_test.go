package chaos

import (
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/audit"
	sessions "github.com/portero-auth/portero/internal/usecase/session"
)

// check is one promise. It returns the ways in which it was broken.
type check struct {
	name string
	run  func(*world) []string
}

var checks = []check{
	{"no acknowledged registration lost", (*world).lostRegistrations},
	{"no acknowledged revocation lost", (*world).lostRevocations},
	{"no token spent twice", (*world).doubleSpends},
	{"no app's session or revocation lost", (*world).lostAppSessions},
	{"no app's code or token spent twice", (*world).appDoubleSpends},
	{"no acknowledged password change lost", (*world).lostPasswords},
	{"an audit row for every acknowledged act", (*world).missingAuditRows},
	{"every mail delivered", (*world).missingMail},
	{"every event delivered, under one id", (*world).missingEvents},
	{"outages answered 503 within seconds", func(w *world) []string { return w.misconduct }},
	{"recovery with no restart", func(w *world) []string { return w.unrecovered }},
}

func (w *world) accounts() map[string]*ent.CuentaUsuario {
	byEmail := map[string]*ent.CuentaUsuario{}
	for _, row := range w.db.CuentaUsuario.Query().AllX(w.t.Context()) {
		byEmail[row.Email] = row
	}
	return byEmail
}

func (w *world) lostRegistrations() (problems []string) {
	accounts := w.accounts()
	for _, done := range w.of(registered, verified) {
		if row := accounts[done.email]; row == nil || done.kind == verified && !row.EmailVerificado {
			problems = append(problems, fmt.Sprint(done.kind, " ", done.email))
		}
	}
	return problems
}

// lostRevocations asks for the reason too, since a later revocation of everything would cover up a lost one.
func (w *world) lostRevocations() (problems []string) {
	reasons := map[kind]string{loggedOut: sessions.ReasonLogout, revokedAll: sessions.ReasonOwnerAll}
	for _, done := range w.of(loggedOut, revokedAll) {
		id := uuid.MustParse(done.session.id)
		stored := w.db.SesionUsuario.Query().Where(sesionusuario.ID(id), sesionusuario.MotivoRevocacion(reasons[done.kind])).ExistX(w.t.Context())
		if got := w.send(w.anyInstance(), whoAmI(done.session), "SESSION_INVALID", "UNAUTHENTICATED"); !stored || got.status != 401 {
			problems = append(problems, fmt.Sprintf("%s of %s: stored %t, its token gets %d", done.kind, id, stored, got.status))
		}
	}
	return problems
}

// doubleSpends also presents spent tokens once more: every link, and each session's last, which a lost commit would revive.
func (w *world) doubleSpends() (problems []string) {
	seen, replayed := map[string]bool{}, map[string]bool{}
	for _, done := range slices.Backward(w.of(refreshed, verified)) {
		if done.session.app != nil {
			continue
		}
		if seen[done.spent] {
			problems = append(problems, fmt.Sprintf("%s of %s succeeded twice with one token", done.kind, done.email))
		}
		seen[done.spent] = true
		again := verify(done.spent)
		if done.kind == refreshed {
			if again = refresh(done.spent); replayed[done.session.id] {
				continue
			}
			replayed[done.session.id] = true
		}
		if got := w.send(w.anyInstance(), again, "TOKEN_ALREADY_USED", "REFRESH_TOKEN_ROTATED", "SESSION_INVALID"); got.status/100 != 4 {
			problems = append(problems, fmt.Sprintf("%s of %s gets %d with a spent token", done.kind, done.email, got.status))
		}
	}
	return problems
}

func (w *world) lostPasswords() (problems []string) {
	for _, who := range w.members {
		if !w.logIn(who) {
			problems = append(problems, who.email+" cannot log in")
		}
	}
	return problems
}

// shortfall lists what the acts call for and have does not count. Acts that were never acknowledged may add to have.
func shortfall(acts []act, key func(act) string, have map[string]int) (problems []string) {
	for _, done := range acts {
		if have[key(done)]--; have[key(done)] < 0 {
			problems = append(problems, key(done))
		}
	}
	return problems
}

func (w *world) missingAuditRows() []string {
	have := map[string]int{}
	for _, row := range w.db.LogAutenticacion.Query().AllX(w.t.Context()) {
		key := audit.EventOf(row.TipoEvento, row.Resultado, row.CodigoError).Name + " " + row.EmailIntento
		have[key]++
		have[key+" "+audit.MetadataOf(row).Session.String()]++
	}
	return shortfall(w.of(kinds...), func(done act) string {
		if done.session.id == "" || done.kind == revokedAll {
			return fmt.Sprint(done.kind, " ", done.email)
		}
		return fmt.Sprint(done.kind, " ", done.email, " ", done.session.id)
	}, have)
}

func (w *world) missingMail() (problems []string) {
	sends := map[kind]mail.Kind{registered: mail.Verify, changed: mail.PasswordChanged}
	w.within(func() bool {
		have, seen := map[string]int{}, map[string]bool{}
		for _, letter := range w.site.Mail.All() {
			if !seen[letter.MessageID] {
				have[string(letter.Kind)+" "+letter.To]++
			}
			seen[letter.MessageID] = true
		}
		problems = shortfall(w.of(registered, changed), func(done act) string { return string(sends[done.kind]) + " " + done.email }, have)
		return len(problems) == 0
	})
	return problems
}

// published is each act's event, and the field that says whose it is.
var published = map[kind]struct{ event, field string }{
	registered: {"CuentaClienteCreada", "email"}, verified: {"EmailVerificado", "email"}, guessed: {"LoginFallido", "email_intento"},
	loggedIn: {"LoginExitoso", "cuenta_id"}, changed: {"PasswordCambiado", "cuenta_id"}, refreshed: {"RefreshTokenRenovado", "sesion_id"},
	loggedOut: {"SesionRevocada", "sesion_id"}, revokedAll: {"SesionRevocada", "sesion_id"}, revokedByApp: {"SesionRevocada", "sesion_id"},
}

func (w *world) missingEvents() (problems []string) {
	accounts := w.accounts()
	key := func(done act) string {
		whose := done.email
		if field := published[done.kind].field; field == "sesion_id" {
			whose = done.session.id
		} else if row := accounts[done.email]; field == "cuenta_id" && row != nil {
			whose = row.ID.String()
		}
		return published[done.kind].event + " " + whose
	}
	var have map[string]int
	w.within(func() bool {
		seen := map[string]bool{}
		have = map[string]int{}
		for _, event := range w.subscriber.All() {
			for _, value := range event.Data {
				if !seen[event.ID] {
					have[event.Type+" "+value]++
				}
			}
			seen[event.ID] = true
		}
		problems = shortfall(w.of(slices.Collect(maps.Keys(published))...), key, have)
		return len(problems) == 0
	})
	// These can happen only once, so one more is the same event under a new id.
	for _, done := range w.of(registered, verified, loggedOut, revokedAll) {
		if have[key(done)] > 0 {
			problems = append(problems, key(done)+" came under two ids")
		}
	}
	return problems
}
