package mail

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	netmail "net/mail"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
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
	err = s.relay.withSession(attempt, password, false, func(_ *gomail.Client, session *smtp.Client) error {
		_, encrypted = session.TLSConnectionState()
		return session.Mail("<" + s.from.Address + ">")
	})
	if err != nil && s.relay.tokens != nil {
		err = errors.New(without(spellingsOf(s.relay.User, password), err.Error()))
	}
	return encrypted, s.discreet(ctx, err, Message{})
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
