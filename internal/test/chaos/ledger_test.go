package chaos

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"
)

// A kind of act is named after the audit event that records it.
type kind string

const (
	registered kind = "account_registered"
	verified   kind = "email_verified"
	loggedIn   kind = "login_success"
	guessed    kind = "login_failed"
	refreshed  kind = "token_refresh"
	changed    kind = "password_change"
	loggedOut  kind = "logout"
	revokedAll kind = "logout_forced"

	authorized   kind = "app_authorized"
	revokedByApp kind = "token_revoked"
)

var kinds = []kind{registered, verified, loggedIn, guessed, refreshed, changed, loggedOut, revokedAll, authorized, revokedByApp}

type session struct {
	id, access, refresh string
	// app is nil for a session of the JSON API.
	app *app
}

// act is something that a client was told had happened.
type act struct {
	kind    kind
	email   string
	session session
	// spent is the token that it used up, if any.
	spent string
}

// member is a verified customer. One client at a time acts as them.
type member struct {
	email string
	// passwords are the last acknowledged one and those sent since with no answer. One of them must work.
	passwords []string
	// session is nil unless it is certain to be live.
	session *session
	changes int
}

// ledger is what the clients saw.
type ledger struct {
	mu       sync.Mutex
	acts     []act
	members  []*member
	outcomes map[string]int
	slowest  time.Duration
	// misconduct is answers that no fault excuses, and unrecovered the instances that did not come back.
	misconduct, unrecovered []string
}

func (l *ledger) write(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change()
}

func (l *ledger) acknowledge(done act) { l.write(func() { l.acts = append(l.acts, done) }) }

func (l *ledger) object(format string, args ...any) {
	l.write(func() { l.misconduct = append(l.misconduct, fmt.Sprintf(format, args...)) })
}

// of lists the acts of these kinds, oldest first.
func (l *ledger) of(wanted ...kind) (acts []act) {
	l.write(func() { acts = slices.Clone(l.acts) })
	return slices.DeleteFunc(acts, func(done act) bool { return !slices.Contains(wanted, done.kind) })
}

func (l *ledger) summary() string {
	var acts, outcomes []string
	for _, each := range kinds {
		acts = append(acts, fmt.Sprint(len(l.of(each)), " ", each))
	}
	for _, outcome := range slices.Sorted(maps.Keys(l.outcomes)) {
		outcomes = append(outcomes, fmt.Sprintf("%s: %d", outcome, l.outcomes[outcome]))
	}
	return fmt.Sprintf("acknowledged: %s\nanswers: %s\nslowest answer: %s",
		strings.Join(acts, ", "), strings.Join(outcomes, ", "), l.slowest.Round(time.Millisecond))
}
