package pages

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/base/i18n"
)

const (
	languageParameter = "lang"
	languageCookie    = "portero_lang"
	languageLifetime  = 365 * 24 * time.Hour
)

func supported(code string) i18n.Lang {
	if lang := i18n.Lang(code); lang == i18n.Spanish || lang == i18n.English {
		return lang
	}
	return ""
}

// switchLanguage answers a click on the switch with the page that it was on, and is false for any other request.
func (p *Page) switchLanguage() bool {
	lang := supported(p.Query(languageParameter))
	if lang == "" || p.Gin.Request.Method != http.MethodGet {
		return false
	}
	back := SafeNext(withLanguage(p.Gin.Request.URL.RequestURI(), ""))
	if back == "" {
		return false
	}
	p.SetCookie(languageCookie, lang.Code(), languageLifetime)
	return p.Redirect(back) == nil
}

// fallBackOnTenant gives the tenant's language to someone who has asked for none.
func (p *Page) fallBackOnTenant() {
	if p.info.Actor.Lang == "" {
		p.info.Actor.Lang = p.brand().Lang
	}
}

// InLanguage is this page's address in another language.
func (f *Frame) InLanguage(code string) string {
	return withLanguage(cmp.Or(f.ReloadURL(), SafeNext(f.page.Gin.Request.URL.RequestURI()), "/"), code)
}

func withLanguage(address, code string) string {
	path, rawQuery, _ := strings.Cut(address, "?")
	query, _ := url.ParseQuery(rawQuery) // what cannot be read, no page reads
	if query.Del(languageParameter); code != "" {
		query.Set(languageParameter, code)
	}
	return strings.TrimSuffix(path+"?"+query.Encode(), "?")
}
