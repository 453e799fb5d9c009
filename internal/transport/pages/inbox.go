package pages

import (
	"cmp"
	"net/url"
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/usecase/oidc"
)

var (
	// keptLogin is the sign-in page, with its destination and tenant, that someone left to wait for a mail.
	keptLogin = kept[string]{cookie: "portero_login", lifetime: oidc.RequestTTL}
	// keptEmail is the address whose link was just used, for the sign-in form.
	keptEmail = kept[string]{cookie: "portero_email", lifetime: time.Minute}
)

// postedEmail is the form's email, fit to be shown.
func (p *Page) postedEmail() string {
	return text.Clean(strings.TrimSpace(p.Form("email")), text.MaxEmailLength)
}

// toInbox tells someone to look for a mail at the address that they posted.
func (p *Page) toInbox(news i18n.Text) error {
	p.Notify(news.With(p.postedEmail()).In(p.Actor().Lang))
	if login := p.onward("/login"); login != "/login" {
		if err := keptLogin.put(p, "", login); err != nil {
			return err
		}
	}
	return p.Redirect(p.onward("/check-email"))
}

// keptNext is where someone was going when they left to wait for a mail, or empty.
func (p *Page) keptNext() string {
	login, _ := keptLogin.get(p, "")
	_, query, _ := strings.Cut(login, "?")
	values, _ := url.ParseQuery(query) // this site wrote it
	return values.Get("next")
}

// backFromInbox sends someone who has used a mailed link to sign in, and on to where they were going.
func (p *Page) backFromInbox(email string) error {
	login, _ := keptLogin.get(p, "")
	keptLogin.drop(p)
	if err := keptEmail.put(p, "", email); err != nil {
		return err
	}
	return p.Redirect(cmp.Or(login, p.onward("/login")))
}

// recallEmail has the sign-in form start with the address whose link was just used.
func (p *Page) recallEmail() {
	email, _ := keptEmail.get(p, "")
	keptEmail.drop(p)
	p.visit.LoginHint = cmp.Or(email, p.visit.LoginHint)
}
