package mail_test

import (
	"context"
	"crypto/tls"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/emersion/go-smtp"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/mailtest"
)

// certificate returns a server's TLS settings for 127.0.0.1, and the URL option that trusts them.
func certificate(t *testing.T) (*tls.Config, string) {
	t.Helper()
	web := httptest.NewTLSServer(nil)
	defer web.Close()
	path := filepath.Join(t.TempDir(), "ca.pem")
	if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: web.Certificate().Raw}), 0o600); err != nil {
		t.Fatal(err)
	}
	return &tls.Config{Certificates: web.TLS.Certificates, MinVersion: tls.VersionTLS12}, "ca=" + url.QueryEscape(path)
}

func send(t *testing.T, smtpURL string, m mail.Message) error {
	t.Helper()
	return sender(t, "AUTH_SMTP_URL", smtpURL).Send(t.Context(), "1", m)
}

func TestTLSIsCheckedAndNotDowngraded(t *testing.T) {
	settings, trust := certificate(t)
	for _, c := range []struct {
		name    string
		options mailtest.Options
		query   string
		failure string
	}{
		{"STARTTLS", mailtest.Options{TLS: settings}, trust, ""},
		{"implicit", mailtest.Options{TLS: settings, ImplicitTLS: true}, trust, ""},
		{"opted out", mailtest.Options{TLS: settings}, "starttls=off", ""},
		{"STARTTLS, unknown authority", mailtest.Options{TLS: settings}, "", "certificate"},
		{"implicit, unknown authority", mailtest.Options{TLS: settings, ImplicitTLS: true}, "", "certificate"},
		{"required, not offered", mailtest.Options{}, "starttls=required", "does not support STARTTLS"},
	} {
		server := mailtest.StartWith(t, c.options)
		err := send(t, server.URL()+"?"+c.query, reset)
		if c.failure == "" && (err != nil || len(server.All()) != 1) {
			t.Errorf("%s: not delivered: %v", c.name, err)
		}
		if c.failure != "" && (err == nil || !strings.Contains(err.Error(), c.failure) || mail.IsPermanent(err) || len(server.All()) != 0) {
			t.Errorf("%s: want a passing failure about %q, got %v", c.name, c.failure, err)
		}
	}
}

func TestOutageThenRetryKeepsTheMessageID(t *testing.T) {
	server := mailtest.Start(t)
	server.Stop()
	s := sender(t, "AUTH_SMTP_URL", server.URL(), "AUTH_MAIL_FROM", "Tienda <cuentas@ñandú.example>")
	if err := s.Send(t.Context(), "7", reset); err == nil || mail.IsPermanent(err) {
		t.Fatalf("while the server is down: %v", err)
	}
	server.Restart()
	var got []mailtest.Mail
	for _, id := range []string{"7", "7", "8"} {
		if err := s.Send(t.Context(), id, reset); err != nil {
			t.Fatal(err)
		}
		got = append(got, server.Wait(t, ana, mail.Reset))
	}
	if got[0].MessageID != got[1].MessageID || got[0].MessageID == got[2].MessageID {
		t.Errorf("ids %s, %s, %s", got[0].MessageID, got[1].MessageID, got[2].MessageID)
	}
	if want := "cuentas@xn--and-6ma2c.example"; got[0].From != want {
		t.Errorf("from %s, want %s", got[0].From, want)
	}
}

func TestOnlyAClearRefusalOfTheRecipientIsFinal(t *testing.T) {
	m := reset
	m.To = "ana.perez@sender.example"
	for answer, final := range map[string]bool{
		"550 5.1.1 The email account that you tried to reach does not exist":          true,
		"550 5.1.1 Recipient address rejected: User unknown in relay recipient table": true,
		"556 5.1.10 Recipient address has null MX":                                    true,
		"550 5.5.0 Requested action not taken: mailbox unavailable":                   true,
		"550 No such user":                                               true,
		"550 Unrouteable address":                                        true,
		"550 relay not permitted":                                        false,
		"550 Sender verify failed":                                       false,
		"550 Unrouteable address. Sender verify failed":                  false,
		"550 5.1.1 Sender address rejected: User unknown":                false,
		"550 5.1.8 Domain not found":                                     false,
		"550 5.7.1 Unable to relay":                                      false,
		"550 5.4.1 Recipient address rejected: Access denied":            false,
		"550 Administrative prohibition":                                 false,
		"553 sorry, that domain isn't in my list of allowed rcpthosts":   false,
		"552 5.2.2 Mailbox full":                                         false,
		"554 5.7.1 Service unavailable; client host blocked":             false,
		"504 5.5.2 Helo command rejected: need fully-qualified hostname": false,
		"530 Authentication required":                                    false,
		"450 4.1.1 User unknown":                                         false,
	} {
		code, _ := strconv.Atoi(answer[:3])
		server := mailtest.StartWith(t, mailtest.Options{Refuse: func(to string) error {
			return &smtp.SMTPError{Code: code, EnhancedCode: smtp.NoEnhancedCode, Message: answer[4:] + " <" + strings.ToUpper(to) + ">: ana.perez here " + token}
		}})
		err := send(t, server.URL(), m)
		if err == nil || mail.IsPermanent(err) != final {
			t.Fatalf("%s: final should be %v: %v", answer, final, err)
		}
		if said := err.Error(); strings.Contains(strings.ToLower(said), "perez") || strings.Contains(said, token) || !strings.Contains(said, "here") {
			t.Errorf("want the reason without address or token: %v", err)
		}
	}
}

func TestTheGreetingIsAFullName(t *testing.T) {
	names := make(chan string, 2)
	server := mailtest.StartWith(t, mailtest.Options{Greeted: func(name string) { names <- name }})
	if err := errors.Join(send(t, server.URL(), reset), send(t, server.URL()+"?helo=chosen", reset)); err != nil {
		t.Fatal(err)
	}
	if usual, chosen := <-names, <-names; !strings.Contains(usual, ".") || chosen != "chosen" {
		t.Errorf("greeted as %q and %q", usual, chosen)
	}
}

func TestInternationalAddress(t *testing.T) {
	m := reset
	m.To = "josé.muñoz@example.com"
	if got := deliver(t, m); got.To != m.To {
		t.Errorf("to %q", got.To)
	}
	old := mailtest.StartWith(t, mailtest.Options{ASCIIOnly: true})
	if err := send(t, old.URL(), m); !mail.IsPermanent(err) || !strings.Contains(err.Error(), "SMTPUTF8") {
		t.Errorf("through a server without SMTPUTF8: %v", err)
	}
	if err := send(t, old.URL(), reset); err != nil {
		t.Errorf("Spanish text must pass through it: %v", err)
	}
}

// silentServer accepts one connection, calls then, and says nothing.
func silentServer(t *testing.T, then func()) string {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		if conn, err := listener.Accept(); err == nil {
			then()
			_, _ = io.Copy(io.Discard, conn)
			_ = conn.Close()
		}
	}()
	return "smtp://" + listener.Addr().String()
}

func TestSilentServer(t *testing.T) {
	if err := send(t, silentServer(t, func() {})+"?timeout=50ms", reset); err == nil || mail.IsPermanent(err) {
		t.Errorf("want a passing failure, got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := sender(t, "AUTH_SMTP_URL", silentServer(t, cancel)+"?timeout=1h").Send(ctx, "1", reset)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}
