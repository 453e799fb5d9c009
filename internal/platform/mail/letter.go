package mail

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/brand"
)

//go:embed letter.html
var letterHTML string

var page = template.Must(template.New("letter").Parse(letterHTML))

// letter is a message put into words, ready to lay out as text or HTML.
type letter struct {
	Lang, Service, Subject string
	Greeting, Body, Detail string
	Action, CopyHint       string
	Link                   template.URL
	Advice                 string
	Logo                   string
	Palette                brand.Palette
	Footer                 []brand.Link
}

const maxDetailLength = 120

func (s *Sender) word(m Message) (letter, error) {
	words, known := wordings[m.Kind]
	if !known {
		// Not permanent: during an upgrade, a newer process may know it.
		return letter{}, fmt.Errorf("unknown kind of message %q", m.Kind)
	}
	service := cmp.Or(m.Brand.Name, s.service)
	l := letter{
		Palette: brand.PaletteOf(m.Brand.Color), Footer: m.Brand.Links(m.Lang),
		Lang: m.Lang.Code(), Service: service, Subject: words.subject.With(m.Token).In(m.Lang),
		Greeting: greeting(m).In(m.Lang), Body: words.body.With(service).In(m.Lang),
		Action: words.action.In(m.Lang), Advice: words.advice.In(m.Lang),
		CopyHint: i18n.T("Si el botón no funciona, copie esta dirección en su navegador:",
			"If the button does not work, copy this address into your browser:").In(m.Lang),
	}
	if detail := text.Clean(m.Detail, maxDetailLength); detail != "" && words.detail != (i18n.Text{}) {
		l.Detail = words.detail.In(m.Lang) + ": " + detail
	}
	if m.Kind == SignInCode {
		l.Detail = m.Token
	}
	if m.Kind == Locked {
		l.Body += " " + lockEnd(m).In(m.Lang)
	}
	if m.Kind == PasswordExpiring {
		l.Body += " " + passwordEnd(m).In(m.Lang)
	}
	if path := m.Brand.LogoPath(); path != "" {
		l.Logo = s.site + path
	}
	link := s.links.LoginURL
	if link == s.site+"/login" && m.Brand.Tenant != "" {
		link += "?organizacion=" + url.QueryEscape(m.Brand.Tenant)
	}
	if target, carriesToken := s.tokenPage(m.Kind); carriesToken {
		var err error
		if link, err = withToken(target, m.Token); err != nil {
			return letter{}, err
		}
		l.Advice = linkLife(m.ValidFor).In(m.Lang) + " " + l.Advice
	}
	if l.Action != "" {
		l.Link = template.URL(link) //nolint:gosec // the operator's own URL, which may have an app's scheme
	}
	return l, nil
}

func (s *Sender) tokenPage(kind Kind) (string, bool) {
	switch kind {
	case Verify:
		return s.links.VerifyURL, true
	case Reset, Invite, ChoosePassword, EmailRestored:
		return s.links.ResetURL, true
	case ConfirmEmail:
		return s.site + "/auth/confirm-email", true
	case RevertEmail:
		return s.site + "/auth/revert-email", true
	default:
		return "", false
	}
}

func withToken(target, token string) (string, error) {
	if token == "" {
		return "", permanent("the message has no token for its link")
	}
	link, err := url.Parse(target)
	if err != nil {
		return "", fmt.Errorf("the page of the link: %w", err)
	}
	query := link.Query()
	query.Set("token", token)
	link.RawQuery = query.Encode()
	return link.String(), nil
}

var plainWord = regexp.MustCompile(`^[\pL\pM'’-]+$`)

// plainName has no room for a link, a phone number or a sentence. A pattern that did the counting would take 3 MB.
func plainName(name string) bool {
	words := strings.Split(name, " ")
	return len(words) <= 4 && !slices.ContainsFunc(words, func(word string) bool { return len([]rune(word)) > 20 || !plainWord.MatchString(word) })
}

// greeting uses only a name that staff have typed. Anyone can register any address under any name
// and then cause mail to it, and a thief can rename an account before its owner is warned.
func greeting(m Message) i18n.Text {
	if m.Kind != FirstLogin || !plainName(m.Name) {
		return i18n.T("Hola:", "Hello,")
	}
	return i18n.T("Hola, %s:", "Hello %s,").With(m.Name)
}

// text puts the link on a line of its own, where mail programs and Parse find it whole.
func (l letter) text() string {
	link := ""
	if l.Link != "" {
		link = l.Action + ":\r\n" + string(l.Link)
	}
	paragraphs := []string{l.Greeting, l.Body, l.Detail, link, l.Advice, l.Service}
	for _, each := range l.Footer {
		if brand.IsWebAddress(string(each.URL)) {
			each.Label += ": " + string(each.URL)
		}
		paragraphs[len(paragraphs)-1] += "\r\n" + each.Label
	}
	return strings.Join(slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" }), "\r\n\r\n") + "\r\n"
}

func (l letter) html() (string, error) {
	var out strings.Builder
	err := page.Execute(&out, l)
	return strings.NewReplacer("\r\n", "\r\n", "\n", "\r\n").Replace(out.String()), err
}
