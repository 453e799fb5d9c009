package mail

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	netmail "net/mail"
	"net/url"
	"os"
	"strings"

	gomail "github.com/wneessen/go-mail"
	"golang.org/x/net/idna"

	"github.com/portero-auth/portero/config"
)

// kindHeader lets filters and tests tell messages apart, whatever their language.
const kindHeader = "X-Portero-Kind"

// Sender delivers messages. It is safe for concurrent use.
type Sender struct {
	service string
	from    *netmail.Address
	domain  string // the sender's
	links   config.Mail
	site    string
	relay   *relay // nil writes to folder
	folder  string
}

// NewSender checks the mail settings. It opens no connection, so a dead server cannot stop the start.
func NewSender(cfg *config.Config) (*Sender, error) {
	from, err := netmail.ParseAddress(cmp.Or(cfg.Mail.From, "no-reply@localhost"))
	if err != nil {
		return nil, fmt.Errorf("AUTH_MAIL_FROM: %w", err)
	}
	at := strings.LastIndex(from.Address, "@") + 1
	domain, err := idna.ToASCII(strings.ToLower(from.Address[at:]))
	if err != nil {
		return nil, fmt.Errorf("AUTH_MAIL_FROM: %w", err)
	}
	from.Address = from.Address[:at] + domain

	s := &Sender{service: cfg.Name, from: from, domain: domain, links: cfg.Mail, site: cfg.PublicURL, folder: folderIn(cfg.DataDir)}
	if cfg.Mail.SMTPURL != "" {
		if s.relay, err = newRelay(cfg.Mail.SMTPURL, cfg.Production); err != nil {
			return nil, fmt.Errorf("AUTH_SMTP_URL %w", err)
		}
		public, err := url.Parse(cfg.PublicURL)
		if err != nil {
			return nil, fmt.Errorf("AUTH_PUBLIC_URL: %w", err)
		}
		machine, _ := os.Hostname() // a machine with no name is passed over
		s.relay.Hello = cmp.Or(s.relay.Hello, greetingName(machine, public.Hostname(), domain))
	}
	return s, nil
}

// Limits are how many deliveries the server takes at once and, unless it is 0, in a minute. Files have none.
func (s *Sender) Limits() (connections, perMinute int, overSMTP bool) {
	if s.relay == nil {
		return 0, 0, false
	}
	return s.relay.Connections, s.relay.PerMinute, true
}

// Send makes one attempt to deliver m. Attempts with the same id share a
// Message-ID, by which mailboxes can drop a duplicate. The error is safe to store
// and log: it holds no password, token or address.
func (s *Sender) Send(ctx context.Context, id string, m Message) error {
	msg, err := s.compose(id, m)
	switch {
	case err != nil:
		return s.discreet(ctx, err, m)
	case s.relay == nil:
		// No word of the message is in a disk's error.
		return save(s.folder, m.Kind, msg)
	default:
		return s.discreet(ctx, s.relay.deliver(ctx, msg, !isASCII(m.To)), m)
	}
}

func (s *Sender) compose(id string, m Message) (*gomail.Msg, error) {
	l, err := s.word(m)
	if err != nil {
		return nil, err
	}
	html, err := l.html()
	if err != nil {
		return nil, err
	}
	encoding := gomail.EncodingQP
	if s.relay == nil {
		encoding = gomail.NoEncoding // so that grep finds a link whole
	}
	msg := gomail.NewMsg(gomail.WithEncoding(encoding), gomail.WithNoDefaultUserAgent())
	if to, err := netmail.ParseAddress(m.To); err != nil || to.Address != m.To {
		return nil, permanent("the recipient is not one plain address")
	}
	msg.FromMailAddress(&netmail.Address{Name: cmp.Or(s.from.Name, l.Service), Address: s.from.Address})
	msg.ToMailAddress(&netmail.Address{Address: m.To})
	msg.Subject(l.Subject + " - " + l.Service)
	msg.SetMessageIDWithValue(s.messageID(id, m))
	msg.SetGenHeader(kindHeader, string(m.Kind))
	msg.SetGenHeader("Content-Language", l.Lang)
	// These two ask for no out-of-office replies.
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetGenHeader("X-Auto-Response-Suppress", "All")
	msg.SetBodyString(gomail.TypeTextPlain, l.text())
	msg.AddAlternativeString(gomail.TypeTextHTML, html)
	return msg, nil
}

// messageID takes in more than the id, which another database may also have used.
func (s *Sender) messageID(id string, m Message) string {
	sum := sha256.Sum256([]byte(strings.Join([]string{id, s.links.LoginURL, string(m.Kind), m.To, m.Token}, "\x00")))
	return hex.EncodeToString(sum[:16]) + "@" + s.domain
}

func isASCII(value string) bool {
	return !strings.ContainsFunc(value, func(r rune) bool { return r > 0x7f })
}
