package mail

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net"
	netmail "net/mail"

	gomail "github.com/wneessen/go-mail"
)

// Probe goes as far as a delivery can without a recipient: it connects to the SMTP server, logs in and names
// the sender. It reports whether the connection was encrypted. Its error is as safe as Send's.
func (s *Sender) Probe(ctx context.Context) (encrypted bool, err error) {
	attempt, hangUp := context.WithTimeout(ctx, s.relay.Timeout)
	defer hangUp()
	password := s.relay.Password
	if s.relay.tokens != nil {
		if password, err = s.relay.tokens.get(attempt, ""); err != nil {
			return false, s.discreet(ctx, err, Message{})
		}
	}
	encrypted, err = s.relay.offer(attempt, password, s.from.Address)
	if err != nil && s.relay.tokens != nil {
		err = errors.New(without(spellingsOf(s.relay.User, password), err.Error()))
	}
	return encrypted, s.discreet(ctx, err, Message{})
}

func (r *relay) offer(ctx context.Context, password, sender string) (encrypted bool, err error) {
	dial := func(_ context.Context, network, _ string) (net.Conn, error) { return r.dial(ctx, network) }
	client, err := gomail.NewClient(r.Host, append(r.options(password, false), gomail.WithDialContextFunc(dial))...)
	if err != nil {
		return false, err
	}
	session, err := client.DialToSMTPClientWithContext(ctx)
	if err != nil {
		return false, err
	}
	defer func() { _ = client.CloseWithSMTPClient(session) }()
	_, encrypted = session.TLSConnectionState()
	return encrypted, session.Mail("<" + sender + ">")
}

// SendTest gives the SMTP server a message that only says that mail works.
func (s *Sender) SendTest(ctx context.Context, to string) error {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.FromMailAddress(&netmail.Address{Name: cmp.Or(s.from.Name, s.service), Address: s.from.Address})
	msg.ToMailAddress(&netmail.Address{Address: to})
	msg.Subject("Test mail - " + s.service)
	msg.SetMessageIDWithValue(rand.Text() + "@" + s.domain)
	msg.SetGenHeader(kindHeader, "test")
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	// In both forms, as every other message is, so that filters treat it alike.
	const body = "Mail reaches this address. This message was sent by authctl doctor."
	msg.SetBodyString(gomail.TypeTextPlain, body+"\r\n")
	msg.AddAlternativeString(gomail.TypeTextHTML, "<!doctype html><p>"+body+"</p>\r\n")
	return s.discreet(ctx, s.relay.deliver(ctx, msg, !isASCII(to)), Message{To: to})
}
