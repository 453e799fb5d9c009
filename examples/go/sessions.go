package main

import (
	"crypto/rand"
	"net/http"
	"sync"

	"golang.org/x/oauth2"
)

const cookieName = "go_example"

type person struct {
	Name  string `json:"name"`
	Email string `json:"email"`
}

// session is a sign-in that is under way, with state and pkce, or one that is done, with the rest.
type session struct {
	state, pkce string
	person
	idToken string
	tokens  oauth2.TokenSource
}

// sessions keeps tokens on the server. A real app has its own session store, where they expire.
type sessions struct{ byID sync.Map }

func (s *sessions) get(r *http.Request) session {
	stored, _ := s.byID.Load(sessionID(r))
	current, _ := stored.(session)
	return current
}

// replace gives each step a new id, so an id that someone planted in the browser never becomes a signed-in one.
func (s *sessions) replace(w http.ResponseWriter, r *http.Request, next session) {
	id := rand.Text()
	s.end(r)
	s.byID.Store(id, next)
	http.SetCookie(w, &http.Cookie{Name: cookieName, Value: id, Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode}) //nolint:gosec // over HTTPS, add Secure
}

func (s *sessions) end(r *http.Request) { s.byID.Delete(sessionID(r)) }

func sessionID(r *http.Request) string {
	if cookie, err := r.Cookie(cookieName); err == nil {
		return cookie.Value
	}
	return ""
}
