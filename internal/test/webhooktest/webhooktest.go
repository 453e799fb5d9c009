// Package webhooktest runs a subscriber on loopback, which checks signatures with
// the Standard Webhooks library and keeps what it accepts.
package webhooktest

import (
	"encoding/json"
	"io"
	"net"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

const secret = "whsec_YSBrZXkgZm9yIHRoZXNlIHRlc3RzIGFsb25lISE="

// Event is a delivery that was accepted.
type Event struct {
	ID   string            `json:"-"`
	Type string            `json:"type"`
	At   time.Time         `json:"timestamp"`
	Data map[string]string `json:"data"`
}

// Subscriber fails the test on a delivery with a bad signature. Stop and Restart must not be called concurrently.
type Subscriber struct {
	tb     testing.TB
	addr   string
	server *http.Server

	mu       sync.Mutex
	events   []Event
	refusing bool
}

// Start runs a subscriber on a free port until the test ends.
func Start(tb testing.TB) *Subscriber { tb.Helper(); return StartAt(tb, "127.0.0.1:0") }

// StartAt is Start on a given address.
func StartAt(tb testing.TB, addr string) *Subscriber {
	tb.Helper()
	s := &Subscriber{tb: tb, addr: addr}
	s.Restart()
	tb.Cleanup(s.Stop)
	return s
}

// Settings subscribe it to every event.
func (s *Subscriber) Settings() []string {
	return []string{"AUTH_WEBHOOK_URL=http://" + s.addr + "/events", "AUTH_WEBHOOK_SECRET=" + secret}
}

// Stop closes the port and every connection, as an outage would.
func (s *Subscriber) Stop() {
	if s.server != nil {
		_ = s.server.Close()
	}
}

// Restart brings the subscriber back on the same port.
func (s *Subscriber) Restart() {
	s.tb.Helper()
	s.Stop()
	listener, err := new(net.ListenConfig).Listen(s.tb.Context(), "tcp", s.addr)
	if err != nil {
		s.tb.Fatalf("start the subscriber: %v", err)
	}
	server := &http.Server{Handler: http.HandlerFunc(s.receive), ReadHeaderTimeout: time.Minute}
	s.server, s.addr = server, listener.Addr().String()
	go func() { _ = server.Serve(listener) }()
}

// Refuse makes it answer 500, or stop doing so.
func (s *Subscriber) Refuse(refusing bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refusing = refusing
}

// All is every delivery accepted so far, repeats included.
func (s *Subscriber) All() []Event {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.events)
}

func (s *Subscriber) receive(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return // the sender was killed
	}
	event := Event{ID: r.Header.Get(standardwebhooks.HeaderWebhookID)}
	verifier, err := standardwebhooks.NewWebhook(secret)
	if err == nil {
		err = verifier.Verify(body, r.Header)
	}
	if err == nil {
		err = json.Unmarshal(body, &event)
	}
	if err != nil {
		s.tb.Errorf("a bad delivery: %v: %s", err, body)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil || s.refusing {
		w.WriteHeader(http.StatusInternalServerError)
		return
	}
	s.events = append(s.events, event)
}
