package mail

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"github.com/portero-auth/portero/internal/base/text"
)

// permanent is a failure that no retry can mend.
type permanent string

func (p permanent) Error() string { return string(p) }

// IsPermanent reports whether trying again is pointless: the server refuses the
// recipient, or the message cannot be sent as it is. A refused login, sender or
// relay is not permanent, since the operator can mend it and the mail should then go out.
func IsPermanent(err error) bool {
	_, is := errors.AsType[permanent](err)
	return is
}

var anyAddress = regexp.MustCompile(`[^\s<>"]+"?@[^\s<>,"]+`)

const maxErrorLength = 500

// discreet rewrites an error without what a server may have quoted back, and
// drops the original, which holds the whole message.
func (s *Sender) discreet(ctx context.Context, err error, m Message) error {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return fmt.Errorf("send mail: %w", ctx.Err())
	}
	said := anyAddress.ReplaceAllString(without(s.secrets(m), err.Error()), "[address]")
	if local, _, _ := strings.Cut(m.To, "@"); local != "" {
		if alone, err := regexp.Compile(`(?i)(^|[^\pL\pN\[])` + regexp.QuoteMeta(local) + `($|[^\pL\pN])`); err == nil {
			said = alone.ReplaceAllString(said, "${1}[address]${2}")
		}
	}
	said = "send mail: " + text.Clean(said, maxErrorLength)
	if IsPermanent(err) || refusesRecipient(err) {
		return permanent(said)
	}
	return errors.New(said)
}

func without(secrets []string, said string) string {
	for _, secret := range secrets {
		if secret != "" {
			said = strings.ReplaceAll(said, secret, "[secret]")
		}
	}
	return said
}

// secrets are the token and the password.
func (s *Sender) secrets(m Message) []string {
	if s.relay == nil || s.relay.Password == "" {
		return []string{m.Token}
	}
	return append([]string{m.Token}, spellingsOf(s.relay.User, s.relay.Password)...)
}

// spellingsOf lists each form in which a password travels or an error quotes it.
func spellingsOf(user, password string) []string {
	encode := func(value string) string { return base64.StdEncoding.EncodeToString([]byte(value)) }
	quoted := fmt.Sprintf("%q", password)
	return []string{
		encode("\x00" + user + "\x00" + password),
		encode("user=" + user + "\x01auth=Bearer " + password + "\x01\x01"),
		encode(password), quoted[1 : len(quoted)-1], url.QueryEscape(password), password,
	}
}
