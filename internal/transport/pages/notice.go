package pages

import "time"

// Notice is a message at the top of a page.
type Notice struct {
	Text    string
	Warning bool
}

// What a stored notice starts with.
const (
	goodNews = "+"
	badNews  = "!"
)

// Notify shows good news on the next page.
func (p *Page) Notify(text string) { p.leaveNotice(goodNews + text) }

// Warn shows bad news on the next page.
func (p *Page) Warn(text string) { p.leaveNotice(badNews + text) }

// A notice is sealed, so that nobody else can put words in the site's mouth.
func (p *Page) leaveNotice(stored string) {
	p.SetCookie(noticeCookie, p.Site.seal(noticeCookie, stored), time.Minute)
}

func (p *Page) takeNotice() *Notice {
	p.ClearCookie(noticeCookie)
	stored := p.Site.unseal(noticeCookie, p.Cookie(noticeCookie))
	if stored == "" {
		return nil
	}
	return &Notice{Text: stored[1:], Warning: stored[:1] == badNews}
}
