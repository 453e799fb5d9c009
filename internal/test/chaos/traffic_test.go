package chaos

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
)

// The traffic is light: the aim is to have a request under way at every fault, not load.
const (
	clients     = 4
	clientPause = 25 * time.Millisecond
	signUpPause = 400 * time.Millisecond
	appPause    = 150 * time.Millisecond
	maxMembers  = 2000
)

// startTraffic runs until the returned function is called, which waits for the requests under way.
func (w *world) startTraffic() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	repeat := func(pause time.Duration, step func()) {
		running.Go(func() {
			for ; ctx.Err() == nil; time.Sleep(pause) {
				step()
			}
		})
	}
	idle, signUps, settled := make(chan *member, maxMembers), 0, map[string]bool{}
	repeat(signUpPause, func() {
		if signUps++; signUps <= maxMembers {
			w.register(fmt.Sprintf("cliente%d@example.com", signUps))
		}
	})
	repeat(signUpPause, func() { w.followLinks(settled, idle) })
	var visitor appUser
	repeat(appPause, func() {
		if visitor.member != nil {
			w.useApps(&visitor)
			return
		}
		select {
		case visitor.member = <-idle:
		case <-ctx.Done():
		}
	})
	for range clients {
		repeat(clientPause, func() {
			select {
			case who := <-idle:
				w.actAs(who)
				idle <- who
			default:
			}
		})
	}
	stop = func() { cancel(); running.Wait() }
	w.t.Cleanup(stop)
	return stop
}

func (w *world) register(email string) {
	form := map[string]string{"email": email, "password": apptest.Password, "nombre": "Ana", "apellido": "Ruiz"}
	if w.send(w.anyInstance(), call{route: "POST /auth/register", body: form}).ok() {
		w.acknowledge(act{kind: registered, email: email})
	}
}

// followLinks opens each new verification mail twice at once, and tries again later if that settles nothing.
func (w *world) followLinks(settled map[string]bool, idle chan<- *member) {
	const used = "TOKEN_ALREADY_USED"
	for _, letter := range w.site.Mail.All() {
		if letter.Kind != mail.Verify || settled[letter.To] {
			continue
		}
		for _, got := range w.race(verify(letter.Token()), used) {
			if got.ok() {
				w.acknowledge(act{kind: verified, email: letter.To, spent: letter.Token()})
			}
			settled[letter.To] = settled[letter.To] || got.ok() || got.field("error") == used
		}
		if !settled[letter.To] {
			return
		}
		who := &member{email: letter.To, passwords: []string{apptest.Password}}
		w.write(func() { w.members = append(w.members, who) })
		idle <- who
	}
}

func (w *world) actAs(who *member) {
	if who.session == nil {
		w.logIn(who)
		return
	}
	switch roll := rand.N(20); {
	case roll < 9:
		w.refreshTwice(who)
	case roll < 12:
		w.send(w.anyInstance(), whoAmI(*who.session))
	case roll < 14:
		if w.send(w.anyInstance(), login(who.email, "Incorrecta-1"), wrongPassword).field("error") == wrongPassword {
			w.acknowledge(act{kind: guessed, email: who.email})
		}
	case roll < 17:
		w.changePassword(who)
	case roll < 19:
		w.end(who, loggedOut, "POST /auth/logout")
	default:
		w.end(who, revokedAll, "DELETE /auth/sessions")
	}
}

const wrongPassword = "INVALID_CREDENTIALS"

// logIn tries the passwords that may be current, and reports whether one was accepted.
func (w *world) logIn(who *member) bool {
	for i, password := range slices.Backward(who.passwords) {
		got := w.send(w.anyInstance(), login(who.email, password), wrongPassword)
		if got.ok() {
			who.session = new(got.session())
			who.passwords = append(slices.Delete(who.passwords, i, i+1), password)
			w.acknowledge(act{kind: loggedIn, email: who.email, session: *who.session})
		}
		if got.field("error") != wrongPassword {
			return got.ok()
		}
	}
	return false
}

// refreshTwice is two tabs with one token. A loser that came very late is taken for a thief, which ends the session.
func (w *world) refreshTwice(who *member) {
	token, next, ended := who.session.refresh, (*session)(nil), false
	began := time.Now()
	for _, got := range w.race(refresh(token), "REFRESH_TOKEN_ROTATED", "SESSION_INVALID") {
		if got.ok() {
			next = new(got.session())
			w.acknowledge(act{kind: refreshed, email: who.email, session: *next, spent: token})
		}
		ended = ended || got.field("error") == "SESSION_INVALID"
	}
	late := time.Since(began) >= 10*time.Second
	if ended && !late {
		w.object("a live session's refresh token was refused as invalid")
	}
	if who.session = next; ended || late {
		who.session = nil
	}
}

func (w *world) changePassword(who *member) {
	who.changes++
	current, next := who.passwords[len(who.passwords)-1], fmt.Sprintf("Renovada-%d", who.changes)
	form := map[string]string{"current_password": current, "new_password": next}
	if !w.send(w.anyInstance(), call{route: "POST /auth/change-password", bearer: who.session.access, body: form}).ok() {
		who.passwords, who.session = append(who.passwords, next), nil
		return
	}
	who.passwords = []string{next}
	w.acknowledge(act{kind: changed, email: who.email})
}

func (w *world) end(who *member, how kind, route string) {
	if w.send(w.anyInstance(), call{route: route, bearer: who.session.access}).ok() {
		w.acknowledge(act{kind: how, email: who.email, session: *who.session})
		if w.send(w.anyInstance(), whoAmI(*who.session), "SESSION_INVALID", "UNAUTHENTICATED").ok() {
			w.object("an ended session's token was accepted")
		}
	}
	who.session = nil
}
