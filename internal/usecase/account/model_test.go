package account_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"
	"pgregory.net/rapid"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

// model is the rules of one customer's account and sessions, written as plainly as they can be.
type model struct {
	now                time.Duration
	passwords          []string // the current one last
	verified, disabled bool
	blocked            bool
	lockedUntil        time.Duration // 0 when there is no lock
	failures, locks    int
	sessions           []*modelSession
}

type modelSession struct {
	token, spentToken  string
	spentAt, expiresAt time.Duration
	ended              bool
}

const (
	modelAttempts = 3
	modelCap      = 2
	week          = 7 * 24 * time.Hour
)

func (m *model) password() string { return m.passwords[len(m.passwords)-1] }

func (m *model) live() []*modelSession {
	return slices.DeleteFunc(slices.Clone(m.sessions), func(s *modelSession) bool { return s.ended || s.expiresAt <= m.now })
}

func (m *model) endSessions() {
	for _, session := range m.sessions {
		session.ended = true
	}
}

func (m *model) login(password string) fault.Code {
	if m.blocked || m.lockedUntil > m.now {
		return fault.AccountLocked
	}
	if m.lockedUntil != 0 {
		m.lockedUntil, m.failures = 0, 0
	}
	switch {
	case password != m.password():
		if m.failures++; m.failures == modelAttempts {
			m.lockedUntil = m.now + []time.Duration{5 * time.Minute, 15 * time.Minute, time.Hour, 24 * time.Hour}[min(m.locks, 3)]
			m.locks++
		}
		return fault.InvalidCredentials
	case m.disabled:
		return fault.AccountInactive
	case !m.verified:
		return fault.EmailNotVerified
	}
	m.failures, m.locks = 0, 0
	if live := m.live(); len(live) == modelCap {
		live[0].ended = true
	}
	return ""
}

func (m *model) reset(password string) fault.Code {
	if slices.Contains(m.passwords[max(0, len(m.passwords)-3):], password) {
		return fault.PasswordReused
	}
	m.passwords, m.verified, m.lockedUntil, m.failures = append(m.passwords, password), true, 0, 0
	m.endSessions()
	return ""
}

// machine applies each random step to the model and to the service, and compares their answers.
type machine struct {
	model
	s     *apptest.Service
	email string
	id    uuid.UUID
}

var modelPasswords = rapid.SampledFrom([]string{apptest.Password, "Renovada-1", "Renovada-2", "Renovada-3"})

func agree(t *rapid.T, err error, want fault.Code) {
	t.Helper()
	if fault.CodeOf(err) != want {
		t.Fatalf("the service says %v, the model %q", err, want)
	}
}

func (m *machine) tryLogin(t *rapid.T, password string) {
	tokens, err := m.s.SignIn.Login(t.Context(), actor.Actor{}, signin.Credentials{Login: m.email, Password: password})
	agree(t, err, m.login(password))
	if err == nil {
		m.sessions = append(m.sessions, &modelSession{token: tokens.Refresh, expiresAt: m.now + week})
	}
}

func (m *machine) pick(t *rapid.T) (session *modelSession, live bool) {
	if len(m.sessions) == 0 {
		t.Skip("no session yet")
	}
	session = m.sessions[rapid.IntRange(max(0, len(m.sessions)-3), len(m.sessions)-1).Draw(t, "session")]
	return session, slices.Contains(m.live(), session)
}

func unless(live bool) fault.Code {
	if live {
		return ""
	}
	return fault.SessionInvalid
}

func (m *machine) Login(t *rapid.T) { m.tryLogin(t, m.password()) }

func (m *machine) Guess(t *rapid.T) {
	for range rapid.IntRange(1, modelAttempts).Draw(t, "guesses") {
		m.tryLogin(t, modelPasswords.Draw(t, "password"))
	}
}

func (m *machine) Refresh(t *rapid.T) {
	session, live := m.pick(t)
	tokens, err := m.s.Sessions.Refresh(t.Context(), actor.Actor{}, session.token, "")
	if agree(t, err, unless(live)); live {
		session.spentToken, session.spentAt, session.token, session.expiresAt = session.token, m.now, tokens.Refresh, m.now+week
	}
}

func (m *machine) Replay(t *rapid.T) {
	session, live := m.pick(t)
	if session.spentToken == "" {
		t.Skip("nothing spent yet")
	}
	_, err := m.s.Sessions.Refresh(t.Context(), actor.Actor{}, session.spentToken, "")
	if live && session.spentAt == m.now {
		agree(t, err, fault.RefreshTokenRotated)
		return
	}
	agree(t, err, fault.SessionInvalid)
	session.ended = true
}

func (m *machine) Logout(t *rapid.T) {
	session, live := m.pick(t)
	agree(t, m.s.Sessions.Logout(t.Context(), actor.Actor{}, session.token), unless(live))
	session.ended = true
}

// Reset plants its token, where a person would wait for the mail.
func (m *machine) Reset(t *rapid.T) {
	plain, hash := token.NewOpaque()
	m.s.Write(func(tx *database.Tx) error {
		return tx.TokenRecuperacion.Create().SetCuentaUsuarioID(m.id).SetTipoToken(link.Reset).SetTokenHash(hash).
			SetFechaExpiracion(m.s.Clock.Now().Add(time.Hour)).Exec(t.Context())
	})
	password := modelPasswords.Draw(t, "password")
	agree(t, m.s.Accounts.ResetPassword(t.Context(), actor.Actor{}, plain, password), m.reset(password))
}

func (m *machine) Administer(t *rapid.T) {
	var err error
	switch ctx := t.Context(); rapid.SampledFrom([]string{"unlock", "activate", "unlock", "activate", "block", "deactivate"}).Draw(t, "act") {
	case "unlock":
		err = m.s.Accounts.Unlock(ctx, apptest.Operator, m.id)
		m.blocked, m.lockedUntil, m.failures, m.locks = false, 0, 0, 0
	case "activate":
		err, m.disabled = m.s.Accounts.Activate(ctx, apptest.Operator, m.id), false
	case "block":
		err, m.blocked = m.s.Accounts.Block(ctx, apptest.Operator, m.id, ""), true
		m.endSessions()
	case "deactivate":
		err, m.disabled = m.s.Accounts.Deactivate(ctx, apptest.Operator, m.id), true
		m.endSessions()
	}
	agree(t, err, "")
}

// Wait's lengths add up to no limit's exact length, so the real time that a run takes decides nothing.
func (m *machine) Wait(t *rapid.T) {
	length := rapid.SampledFrom([]time.Duration{7 * time.Minute, 71 * time.Minute, 100 * time.Hour}).Draw(t, "length")
	m.now += length
	m.s.Time.Advance(length)
}

func (m *machine) Check(t *rapid.T) {
	for _, session := range m.sessions[max(0, len(m.sessions)-3):] {
		_, err := m.s.Sessions.Resume(t.Context(), session.token)
		agree(t, err, unless(slices.Contains(m.live(), session)))
	}
	row := m.s.Row(m.email)
	if row.EmailVerificado != m.verified || row.Estado == cuentausuario.EstadoACTIVA && (m.disabled || m.blocked || !m.verified) {
		t.Fatalf("the account is %s, verified %v; the model is %+v", row.Estado, row.EmailVerificado, m.model)
	}
}

// The seed is fixed so that a failure repeats. Pass -rapid.seed and -rapid.checks to explore further.
func TestTheServiceFollowsTheModel(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "2468", "rapid.checks": "25"} {
		if setting := flag.Lookup(name); setting.Value.String() == setting.DefValue {
			apptest.Must(t, flag.Set(name, value))
		}
	}
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		rapid.Check(t, func(t *rapid.T) {
			m := &machine{s: s, email: uuid.NewString() + "@example.com", model: model{now: time.Hour, passwords: []string{apptest.Password}}}
			if m.verified = rapid.IntRange(0, 3).Draw(t, "verified") < 3; m.verified {
				s.Create("", person.New{Profile: person.Profile{Email: m.email}})
			} else {
				s.Register(m.email).Expect(201)
			}
			m.id = s.Row(m.email).ID
			t.Repeat(rapid.StateMachineActions(m))
		})
	}, fmt.Sprint("MAX_INTENTOS_LOGIN=", modelAttempts), fmt.Sprint("MAX_SESIONES_POR_USUARIO=", modelCap))
}
