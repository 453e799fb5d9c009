package webhook

import (
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

func (s service) status() Status {
	s.t.Helper()
	all, err := s.Subscribers(s.t.Context())
	must(s.t, err)
	return all[0]
}

func TestRetryAfterPausesTheSubscriberOnEveryInstance(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		busy, requests := endpoint(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", "600")
			w.WriteHeader(http.StatusServiceUnavailable)
		})
		well, toWell := endpoint(t, status(http.StatusOK))
		earliest := time.Now().Add(599 * time.Second)
		var s service
		for range 2 {
			var err error
			s, err = newService(t, cfg, busy, well)
			must(t, err)
			s.publish(EmailVerified{})
			s.drain()
		}
		if len(requests) != 1 || len(toWell) != 2 {
			t.Fatalf("%d requests to the busy subscriber and %d to the other", len(requests), len(toWell))
		}
		got := s.status()
		if got.State != Paused || got.Waiting != 2 || got.PausedUntil.Before(earliest) || !strings.Contains(got.LastError, "503") {
			t.Errorf("status = %+v", got)
		}
		jobs, err := s.jobs.List(t.Context(), outbox.Filter{Queue: got.ID})
		must(t, err)
		for attempts, job := range jobs { // the newest first
			if job.Attempts != attempts || job.NextAttempt.Before(earliest) {
				t.Errorf("job = %+v", job)
			}
		}
	})
}

func TestEventsFlowAgainWhenThePauseEnds(t *testing.T) {
	t.Parallel()
	var asked atomic.Bool
	subscriber, requests := endpoint(t, func(w http.ResponseWriter, _ *http.Request) {
		if !asked.Swap(true) {
			w.Header().Set("Retry-After", "1")
			w.WriteHeader(http.StatusTooManyRequests)
		}
	})
	s, err := newService(t, dbtest.SQLite(t), subscriber)
	must(t, err)
	s.publish(EmailVerified{})
	s.drain()
	s.publish(EmailVerified{})
	for deadline := time.Now().Add(time.Minute); s.status().Waiting > 0 && time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		s.drain()
	}
	if got := s.status(); got.State != Active || got.Waiting+got.Failed != 0 || len(requests) != 3 {
		t.Errorf("after %d requests: %+v", len(requests), got)
	}
}

func TestGoneDisablesTheSubscriberAndLosesNothing(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		var back atomic.Bool
		subscriber, requests := endpoint(t, func(w http.ResponseWriter, _ *http.Request) {
			if !back.Load() {
				w.WriteHeader(http.StatusGone)
			}
		})
		var s service
		for range 3 { // each a new process
			var err error
			s, err = newService(t, cfg, subscriber)
			must(t, err)
			s.publish(EmailVerified{})
			s.drain()
		}
		got := s.status()
		if got.State != Disabled || got.Failed != 3 || !strings.Contains(got.LastError, "410") || len(requests) != 1 {
			t.Fatalf("after %d requests: %+v", len(requests), got)
		}
		back.Store(true)
		count, err := s.jobs.Resume(t.Context(), got.ID)
		must(t, err)
		s.drain()
		if got := s.status(); count != 3 || got.State != Active || got.Failed != 0 || len(requests) != 4 {
			t.Errorf("resumed %d, and after %d requests: %+v", count, len(requests), got)
		}
	})
}

func TestWhichAnswersPause(t *testing.T) {
	for code, want := range map[int]State{429: Paused, 502: Paused, 504: Paused, 500: Failing, 404: Failing, 204: Active} {
		subscriber, _ := endpoint(t, status(code))
		s, err := newService(t, dbtest.SQLite(t), subscriber)
		must(t, err)
		s.publish(EmailVerified{})
		s.drain()
		if got := s.status(); got.State != want || (got.LastError == "") != (want == Active) {
			t.Errorf("after %d: %+v", code, got)
		}
	}
}

func TestRetryAfterInEachForm(t *testing.T) {
	const unreadable = -1
	for value, want := range map[string]time.Duration{
		"120": 2 * time.Minute, "0": 0, "999999999999999999999": longestPause, "-5": unreadable, "soon": unreadable, "": unreadable,
		"Wed, 02 Jan 2030 12:05:00 GMT": 5 * time.Minute, "Wed, 02 Jan 2030 11:00:00 GMT": 0, "Fri, 01 Jan 9999 00:00:00 GMT": longestPause,
	} {
		got, given := retryAfter(http.Header{"Retry-After": {value}, "Date": {noon.Format(http.TimeFormat)}})
		if given != (want != unreadable) || given && got != want {
			t.Errorf("%q: %v, %v", value, got, given)
		}
	}
}

func TestEitherSecretVerifiesDuringARotation(t *testing.T) {
	const next = "whsec_dGhlIG5leHQga2V5LCBmb3IgdGVzdHMgYWxvbmUhISE="
	verifier, err := standardwebhooks.NewWebhook(next)
	must(t, err)
	headers := make(chan http.Header, 1)
	subscriber, requests := endpoint(t, func(_ http.ResponseWriter, r *http.Request) { headers <- r.Header }) // which checks the old one
	subscriber.Secret, subscriber.PreviousSecret = next, subscriber.Secret
	s, err := newService(t, dbtest.SQLite(t), subscriber)
	must(t, err)
	s.publish(EmailVerified{})
	s.drain()
	must(t, verifier.Verify([]byte((<-requests).body), <-headers))
	if !s.status().Rotating {
		t.Error("the status does not show the rotation")
	}
}
