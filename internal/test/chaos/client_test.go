package chaos

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

// promptly is the service's own limit on a request, and leeway for a busy machine.
const promptly = request.Timeout + 10*time.Second

// instance is one authd's address, across its lives.
type instance struct {
	addr    string
	site    *e2e.Installation
	process *e2e.Process
	// life is odd from a kill until the next process is ready.
	life atomic.Int64
}

type call struct {
	route  string // such as "POST /auth/login"
	bearer string
	body   map[string]string
	// form is sent in place of body.
	form    url.Values
	cookies []*http.Cookie
}

// answer has status 0 if none came.
type answer struct {
	status     int
	retryAfter string
	body       []byte
	location   string
	cookies    []*http.Cookie
}

func (a answer) ok() bool                 { return a.status/100 == 2 || a.status == http.StatusSeeOther }
func (a answer) field(path string) string { return apptest.Field(a.body, path) }

func (a answer) session() session {
	access := a.field("access_token")
	claims, _ := base64.RawURLEncoding.DecodeString(strings.Split(access, ".")[1])
	return session{id: apptest.Field(claims, "sid"), access: access, refresh: a.field("refresh_token")}
}

func (w *world) anyInstance() *instance { return w.instances[rand.N(len(w.instances))] }

// send makes a request and judges its answer. The only refusals that it may get are the listed codes.
func (w *world) send(to *instance, c call, refusals ...string) answer {
	life, began := to.life.Load(), time.Now()
	got, err := w.roundTrip(to, c)
	took, outcome := time.Since(began), strconv.Itoa(got.status)
	switch {
	case err != nil:
		outcome = "none (instance killed)"
		if life%2 == 0 && life == to.life.Load() {
			outcome = "none"
			w.object("%s got no answer from a running instance: %v", c.route, err)
		}
	case got.status == http.StatusServiceUnavailable:
		if got.retryAfter == "" {
			w.object("%s got 503 with no Retry-After", c.route)
		}
	case !got.ok() && !slices.Contains(refusals, got.field("error")):
		w.object("%s got %d: %s", c.route, got.status, got.body)
	}
	w.write(func() { w.outcomes[outcome]++; w.slowest = max(w.slowest, took) })
	return got
}

func (w *world) roundTrip(to *instance, c call) (answer, error) {
	ctx, cancel := context.WithTimeout(context.Background(), promptly)
	defer cancel()
	var body []byte
	contentType := "application/json"
	if c.body != nil {
		body, _ = json.Marshal(c.body) // strings always encode
	} else if c.form != nil {
		body, contentType = []byte(c.form.Encode()), "application/x-www-form-urlencoded"
	}
	method, path, _ := strings.Cut(c.route, " ")
	ask, err := http.NewRequestWithContext(ctx, method, "http://"+to.addr+path, bytes.NewReader(body))
	if err != nil {
		return answer{}, err
	}
	// A connection of its own, so that none left over from a killed instance is blamed on the next.
	ask.Close = true
	ask.Header.Set("Content-Type", contentType)
	for _, cookie := range c.cookies {
		ask.AddCookie(cookie)
	}
	if c.bearer != "" {
		ask.Header.Set("Authorization", "Bearer "+c.bearer)
	}
	response, err := w.transport.RoundTrip(ask) // which follows no redirect
	if err != nil {
		return answer{}, err
	}
	defer response.Body.Close()
	if body, err = io.ReadAll(response.Body); err != nil {
		return answer{}, err
	}
	return answer{
		status: response.StatusCode, retryAfter: response.Header.Get("Retry-After"), body: body,
		location: response.Header.Get("Location"), cookies: response.Cookies(),
	}, nil
}

// race sends one request twice at once, to two instances if there are two.
func (w *world) race(c call, refusals ...string) []answer {
	answers, first := make([]answer, 2), rand.N(len(w.instances))
	var racers sync.WaitGroup
	for i := range answers {
		racers.Go(func() { answers[i] = w.send(w.instances[(first+i)%len(w.instances)], c, refusals...) })
	}
	racers.Wait()
	return answers
}

func login(email, password string) call {
	return call{route: "POST /auth/login", body: map[string]string{"email": email, "password": password}}
}

func refresh(token string) call {
	return call{route: "POST /auth/refresh", body: map[string]string{"refresh_token": token}}
}

func verify(token string) call {
	return call{route: "POST /auth/verify-email", body: map[string]string{"token": token}}
}

func whoAmI(s session) call { return call{route: "GET /auth/me", bearer: s.access} }
