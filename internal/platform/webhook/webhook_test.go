package webhook

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

const testSecret = "whsec_YSBrZXkgZm9yIHRoZXNlIHRlc3RzIGFsb25lISE=" //nolint:gosec // signs nothing real

var (
	account = uuid.MustParse("00000000-0000-7000-8000-00000000000a")
	other   = uuid.MustParse("00000000-0000-7000-8000-00000000000b")
	noon    = time.Date(2030, 1, 2, 12, 0, 0, 0, time.UTC)
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type service struct {
	*Publisher
	t  *testing.T
	db *database.DB
}

func newService(t *testing.T, cfg config.Database, subscribers ...config.Webhook) (service, error) {
	t.Helper()
	db := dbtest.Open(t, cfg)
	box, err := secret.NewBox("key")
	must(t, err)
	jobs, err := outbox.New(db, box, slog.New(slog.DiscardHandler))
	must(t, err)
	publisher, err := NewPublisher(subscribers, jobs, func() time.Time { return noon })
	return service{publisher, t, db}, err
}

func (s service) publish(events ...Event) {
	s.t.Helper()
	must(s.t, s.db.Tx(s.t.Context(), func(tx *database.Tx) error { return s.Publish(s.t.Context(), tx, account, events...) }))
}

func (s service) drain() []outbox.Info {
	s.t.Helper()
	must(s.t, s.jobs.Drain(s.t.Context()))
	jobs, err := s.jobs.List(s.t.Context(), outbox.Filter{})
	must(s.t, err)
	return jobs
}

type received struct{ id, body string }

// endpoint is a subscriber that checks signatures and then answers with reply.
func endpoint(t *testing.T, reply http.HandlerFunc, events ...string) (config.Webhook, <-chan received) {
	t.Helper()
	verifier, err := standardwebhooks.NewWebhook(testSecret)
	must(t, err)
	requests := make(chan received, 100)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if err := verifier.Verify(body, r.Header); err != nil || r.Header.Get("Content-Type") != "application/json" {
			t.Errorf("request with headers %v: %v", r.Header, err)
		}
		requests <- received{r.Header.Get("webhook-id"), string(body)}
		reply(w, r)
	}))
	t.Cleanup(server.Close)
	return config.Webhook{URL: server.URL, Secret: testSecret, Events: events}, requests
}

func status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(code)
	}
}

func TestEveryEventArrivesSignedWithItsFields(t *testing.T) {
	const email, ip = "ana@example.com", "192.0.2.1"
	cases := []struct {
		event      Event
		name, data string
	}{
		{CustomerCreated{account, other, email}, "CuentaClienteCreada", `"cuenta_id":$A,"cliente_id":$B,"email":"ana@example.com"`},
		{EmployeeCreated{account, other, email}, "CuentaEmpleadoCreada", `"cuenta_id":$A,"empleado_id":$B,"email":"ana@example.com"`},
		{EmailVerified{account, email}, "EmailVerificado", `"cuenta_id":$A,"email":"ana@example.com"`},
		{LoginSucceeded{account, "CLIENTE", ip, "Chrome"}, "LoginExitoso", `"cuenta_id":$A,"tipo_usuario":"CLIENTE","ip":"192.0.2.1","dispositivo":"Chrome"`},
		{LoginFailed{"\"\x00", ip, "why"}, "LoginFallido", `"email_intento":"\"\u0000","ip":"192.0.2.1","motivo":"why"`},
		{AccountLocked{account, noon}, "CuentaBloqueada", `"cuenta_id":$A,"bloqueado_hasta":"2030-01-02T12:00:00Z"`},
		{AccountUnlocked{account, other}, "CuentaDesbloqueada", `"cuenta_id":$A,"admin_id":$B`},
		{AccountUnlocked{AccountID: account}, "CuentaDesbloqueada", `"cuenta_id":$A`},
		{PasswordChanged{account, ChangeRecovery}, "PasswordCambiado", `"cuenta_id":$A,"tipo_cambio":"RECUPERACION"`},
		{PasswordRecovered{account, ip}, "PasswordRecuperado", `"cuenta_id":$A,"ip":"192.0.2.1"`},
		{SessionRevoked{other, "why"}, "SesionRevocada", `"sesion_id":$B,"motivo":"why"`},
		{TokenRefreshed{account, other}, "RefreshTokenRenovado", `"cuenta_id":$A,"sesion_id":$B`},
	}
	ids := strings.NewReplacer("$A", `"`+account.String()+`"`, "$B", `"`+other.String()+`"`)
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		all, toAll := endpoint(t, status(http.StatusNoContent))
		some, toSome := endpoint(t, status(http.StatusOK), "EmailVerificado", "EmailVerificado")
		s, err := newService(t, cfg, all, some)
		must(t, err)
		for _, each := range cases {
			s.publish(each.event)
		}
		s.drain()
		if len(toAll) != len(cases) || len(toSome) != 1 {
			t.Fatalf("the subscribers got %d and %d events", len(toAll), len(toSome))
		}
		var bodies []string
		for range cases {
			bodies = append(bodies, (<-toAll).body)
		}
		for _, each := range cases {
			want := fmt.Sprintf(`{"type":%q,"timestamp":"2030-01-02T12:00:00Z","data":{%s}}`, each.name, ids.Replace(each.data))
			if !slices.Contains(bodies, want) {
				t.Errorf("no %s among %s", want, bodies)
			}
		}
	})
}

func TestNoSubscriberCostsNothing(t *testing.T) {
	some, _ := endpoint(t, status(http.StatusOK), "EmailVerificado")
	s, err := newService(t, dbtest.EmptySQLite(t), some)
	must(t, err)
	var event Event = TokenRefreshed{account, other}
	// With no transaction, any SQL would panic.
	allocations := testing.AllocsPerRun(10, func() { must(t, s.Publish(t.Context(), nil, account, event)) })
	if allocations > 0 || s.Wants(event) || !s.Wants(EmailVerified{}) {
		t.Errorf("%v allocations; wanted: %v", allocations, s.Wants(event))
	}
}

func TestRefusalsAreVisibleAndKeepTheirID(t *testing.T) {
	for code, want := range map[int]outbox.State{307: outbox.Retrying, 401: outbox.Retrying, 500: outbox.Retrying, 410: outbox.Failed} {
		subscriber, requests := endpoint(t, status(code))
		s, err := newService(t, dbtest.SQLite(t), subscriber)
		must(t, err)
		s.publish(EmailVerified{})
		job := s.drain()[0]
		if job.State != want || job.Label != "EmailVerificado" || !strings.Contains(job.LastError, http.StatusText(code)) || len(requests) != 1 {
			t.Fatalf("after %d requests answered %d: %+v", len(requests), code, job)
		}
		must(t, s.jobs.Retry(t.Context(), job.ID))
		s.drain()
		if first, second := <-requests, <-requests; first != second || first.id == "" {
			t.Errorf("sent %+v and then %+v", first, second)
		}
	}
}

func TestErrorsHoldNoCredentials(t *testing.T) {
	hangsUp, _ := endpoint(t, func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	refuses, _ := endpoint(t, func(w http.ResponseWriter, r *http.Request) { http.Error(w, r.RequestURI, http.StatusForbidden) })
	subscribers := []config.Webhook{hangsUp, refuses}
	for i := range subscribers {
		subscribers[i].URL = strings.Replace(subscribers[i].URL, "//", "//hunter2:hunter2@", 1) + "/hunter2?key=hunter2"
	}
	s, err := newService(t, dbtest.SQLite(t), subscribers...)
	must(t, err)
	s.publish(EmailVerified{})
	jobs := s.drain()
	if shown := fmt.Sprint(jobs); strings.Count(shown, "127.0.0.1") < 2 || strings.Contains(shown, "hunter2") {
		t.Errorf("jobs = %s", shown)
	}
}

func TestSlowSubscriberHoldsUpNoOther(t *testing.T) {
	const events = 2 * parallelDeliveries
	slow, _ := endpoint(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	quick, requests := endpoint(t, status(http.StatusOK))
	s, err := newService(t, dbtest.SQLite(t), slow, quick)
	must(t, err)
	s.publish(slices.Repeat([]Event{EmailVerified{}}, events)...)
	must(t, s.jobs.Start(t.Context()))
	for range events {
		<-requests
	}
	timedOut, err := s.jobs.List(t.Context(), outbox.Filter{States: []outbox.State{outbox.Retrying}})
	if err != nil || len(timedOut) > 0 {
		t.Errorf("the quick subscriber waited for %d time-outs: %v", len(timedOut), err)
	}
	now, cancel := context.WithCancel(t.Context())
	cancel()
	must(t, s.jobs.Stop(now))
}

func TestWaitingEventsSurviveNewCredentialsAndOrder(t *testing.T) {
	cfg := dbtest.SQLite(t)
	subscriber, requests := endpoint(t, status(http.StatusOK))
	before, err := newService(t, cfg, config.Webhook{URL: strings.Replace(subscriber.URL, "//", "//old:old@", 1), Secret: "whsec_b2xk"})
	must(t, err)
	before.publish(EmailVerified{})
	added, toAdded := endpoint(t, status(http.StatusOK))
	after, err := newService(t, cfg, added, subscriber)
	must(t, err)
	if after.drain(); len(requests) != 1 || len(toAdded) != 0 {
		t.Errorf("%d events reached their subscriber and %d the other", len(requests), len(toAdded))
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	good, _ := endpoint(t, status(http.StatusOK))
	for _, each := range []struct {
		want string
		bad  config.Webhook
	}{
		{"URL must", config.Webhook{URL: "ftp://hunter2@127.0.0.1", Secret: testSecret}},
		{"URL must", config.Webhook{URL: "http://a:hunter2@127.0.0.1:port", Secret: testSecret}},
		{"secret", config.Webhook{URL: good.URL + "/a", Secret: "hunter2="}},
		{"secret", config.Webhook{URL: good.URL + "/a", Secret: "whsec_hunter2!"}},
		{"secret", config.Webhook{URL: good.URL + "/a", Secret: "whsec_"}},
		{`"Login"`, config.Webhook{URL: good.URL + "/a", Secret: testSecret, Events: []string{"Login"}}},
		{"twice", good},
	} {
		_, err := newService(t, dbtest.EmptySQLite(t), good, each.bad)
		if message := fmt.Sprint(err); !strings.HasPrefix(message, "webhook 2: ") || !strings.Contains(message, each.want) || strings.Contains(message, "hunter2") {
			t.Errorf("%+v: %v", each.bad, err)
		}
	}
}
