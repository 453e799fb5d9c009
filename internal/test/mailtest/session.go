package mailtest

import (
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"github.com/portero-auth/portero/internal/platform/mail"
)

// session is one client's connection.
type session struct {
	server     *Server
	login      sasl.Server
	loggedIn   bool
	recipients []string
}

func (s *session) AuthMechanisms() []string { return slices.Sorted(maps.Keys(s.server.options.Auth)) }

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	start, offered := s.server.options.Auth[mechanism]
	if !offered {
		return nil, smtp.ErrAuthUnknownMechanism
	}
	s.login = start()
	return s, nil
}

// Next passes the exchange on to the mechanism, to learn how it ends.
func (s *session) Next(response []byte) ([]byte, bool, error) {
	challenge, done, err := s.login.Next(response)
	s.loggedIn = done && err == nil
	return challenge, done, err
}

func (s *session) Mail(string, *smtp.MailOptions) error {
	if len(s.server.options.Auth) > 0 && !s.loggedIn {
		return smtp.ErrAuthRequired
	}
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	if refuse := s.server.options.Refuse; refuse != nil {
		if err := refuse(to); err != nil {
			return err
		}
	}
	s.recipients = append(s.recipients, to)
	return nil
}

func (s *session) Data(content io.Reader) error {
	raw, err := io.ReadAll(content)
	if err != nil {
		return err
	}
	received, err := mail.Parse(raw)
	if err != nil {
		return err
	}
	if !slices.Equal(s.recipients, []string{received.To}) {
		return fmt.Errorf("the envelope says %q and the header %q", s.recipients, received.To)
	}
	s.server.keep(received)
	return nil
}

func (s *session) Reset() { s.recipients = nil }

func (s *session) Logout() error { return nil }
