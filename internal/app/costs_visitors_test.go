package app_test

import (
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
)

type visitorKind string

const (
	stranger   visitorKind = "a stranger"
	customer   visitorKind = "a customer"
	superadmin visitorKind = "a superadmin"
)

// visitor has an account, and is signed in to it on the API or in a browser unless they are a stranger.
type visitor struct {
	routeCaller
	kind  visitorKind
	onAPI bool
	id    uuid.UUID
	email string
	// held is a token that an input has prepared, or that the last answer gave.
	held string
	// A visitor serves other routes too, until they have changed or their session is old.
	changed bool
	came    time.Time
}

func (w *walk) onAPI() bool { return isAPI(w.path) }

// visitor returns someone who has used none of their limits in this minute.
func (w *walk) visitor(kind visitorKind) *visitor {
	w.idle = slices.DeleteFunc(w.idle, func(v *visitor) bool { return v.changed || w.Clock.Now().Sub(v.came) > 100*time.Minute })
	if at := slices.IndexFunc(w.idle, func(v *visitor) bool { return v.kind == kind && v.onAPI == w.onAPI() }); at >= 0 {
		v := w.idle[at]
		w.idle = slices.Delete(w.idle, at, at+1)
		return v
	}
	w.serial++
	v := &visitor{kind: kind, onAPI: w.onAPI(), email: fmt.Sprintf("visitor%d@example.com", w.serial), came: w.Clock.Now()}
	v.Client = w.Client
	v.id = w.Create("", person.New{Profile: person.Profile{Email: v.email, Name: "Ana", Surname: "Ruiz"}, Employee: kind == superadmin})
	if kind == superadmin {
		apptest.Must(w.T, w.Roles.Grant(w.T.Context(), apptest.Operator, v.id, "SUPER_ADMIN", time.Time{}))
	}
	if v.onAPI {
		if kind != stranger {
			v.Client = v.As(w.Login(v.email, apptest.Password).OK().Field("access_token"))
		}
		return v
	}
	browser := *w.HTTP
	browser.Jar, _ = cookiejar.New(nil) // it fails only for bad options
	v.HTTP = &browser
	v.csrf = v.Get("/login").OK().CSRFToken()
	if kind != stranger {
		v.submit("/login", url.Values{"email": {v.email}, "password": {apptest.Password}}).Expect(http.StatusSeeOther)
	}
	return v
}
