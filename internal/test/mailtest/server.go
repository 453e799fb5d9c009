// Package mailtest runs a real SMTP server on loopback and hands tests the mail that reaches it.
package mailtest

import (
	"crypto/tls"
	"io"
	"log"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"github.com/portero-auth/portero/internal/platform/mail"
)

// patience bounds Wait. It is long because a queue may be backing off.
const patience = 60 * time.Second

// Mail is a message that the server took. Its Token method gives the link's token.
type Mail = mail.Received

// Options make the server more demanding than the default, which takes anything in the clear.
type Options struct {
	TLS         *tls.Config // offers STARTTLS
	ImplicitTLS bool        // speaks TLS from the first byte instead
	// Auth holds the mechanisms by name. With any, the server demands a login.
	Auth      map[string]func() sasl.Server
	ASCIIOnly bool                  // does not offer SMTPUTF8
	Refuse    func(to string) error // the answer to a recipient; nil accepts
	Greeted   func(name string)     // is told each client's name for itself
}

// Server is an SMTP server that keeps what it receives.
type Server struct {
	t       testing.TB
	options Options
	addr    string

	mu      sync.Mutex
	stop    func() // nil while stopped
	all     []Mail
	unread  []Mail
	arrived chan struct{} // closed, and replaced, at each arrival
}

// Start runs a server on a free port until the test ends.
func Start(t testing.TB) *Server {
	t.Helper()
	return StartWith(t, Options{})
}

// StartWith is Start for a server with options.
func StartWith(t testing.TB, options Options) *Server {
	t.Helper()
	s := &Server{t: t, options: options, arrived: make(chan struct{})}
	s.addr = s.listen("127.0.0.1:0")
	t.Cleanup(s.Stop)
	return s
}

// Addr is the server's host and port.
func (s *Server) Addr() string { return s.addr }

// URL is the value for AUTH_SMTP_URL.
func (s *Server) URL() string {
	if s.options.ImplicitTLS {
		return "smtps://" + s.addr
	}
	return "smtp://" + s.addr
}

func (s *Server) listen(addr string) string {
	s.t.Helper()
	listener, err := new(net.ListenConfig).Listen(s.t.Context(), "tcp", addr)
	if err != nil {
		s.t.Fatalf("start the SMTP server: %v", err)
	}
	if s.options.ImplicitTLS {
		listener = tls.NewListener(listener, s.options.TLS)
	}
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) {
		if s.options.Greeted != nil {
			s.options.Greeted(conn.Hostname())
		}
		return &session{server: s}, nil
	}))
	server.Domain = "localhost"
	server.TLSConfig = s.options.TLS
	server.AllowInsecureAuth = s.options.TLS == nil
	server.EnableSMTPUTF8 = !s.options.ASCIIOnly
	server.ErrorLog = log.New(io.Discard, "", 0)

	var serving sync.WaitGroup
	serving.Go(func() { _ = server.Serve(listener) })
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stop = func() {
		_ = listener.Close() // Serve may not have taken it over yet
		_ = server.Close()
		serving.Wait()
	}
	return listener.Addr().String()
}

// Stop closes the port and every connection, as an outage would. Received mail is kept.
func (s *Server) Stop() {
	s.mu.Lock()
	stop := s.stop
	s.stop = nil
	s.mu.Unlock()
	if stop != nil {
		stop()
	}
}

// Restart brings the server back on the same port.
func (s *Server) Restart() {
	s.t.Helper()
	s.Stop()
	s.listen(s.addr)
}

// All is every mail received so far, oldest first.
func (s *Server) All() []Mail {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.all)
}

// Wait returns the oldest mail of this kind to this address that it has not
// returned before, and fails the test if none comes. An empty argument matches anything.
func (s *Server) Wait(t testing.TB, to string, kind mail.Kind) Mail {
	t.Helper()
	timeout := time.After(patience)
	for {
		s.mu.Lock()
		at := slices.IndexFunc(s.unread, func(m Mail) bool {
			return (to == "" || strings.EqualFold(m.To, to)) && (kind == "" || m.Kind == kind)
		})
		if at >= 0 {
			found := s.unread[at]
			s.unread = slices.Delete(s.unread, at, at+1)
			s.mu.Unlock()
			return found
		}
		arrived := s.arrived
		s.mu.Unlock()

		select {
		case <-arrived:
		case <-timeout:
			var got []string
			for _, m := range s.All() {
				got = append(got, string(m.Kind)+" to "+m.To)
			}
			t.Fatalf("no new %q mail to %q in %s; so far: %q", kind, to, patience, got)
		}
	}
}

func (s *Server) keep(m Mail) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.all, s.unread = append(s.all, m), append(s.unread, m)
	close(s.arrived)
	s.arrived = make(chan struct{})
}
