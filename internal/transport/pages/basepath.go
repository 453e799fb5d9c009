package pages

import (
	"html"
	"regexp"
	"strings"
)

// ownAddress finds the attributes that hold an address on this site. Nothing that a person
// typed can match, since templates escape its quotes.
var ownAddress = regexp.MustCompile(`(\s(?:href|src|action|formaction|data-(?:[a-z]+-)*url)=")(/[^/])`)

// underBasePath moves a page's addresses below the path of AUTH_PUBLIC_URL, so that templates can ignore it.
func (p *Page) underBasePath(rendered []byte) []byte {
	if p.info.BasePath == "" {
		return rendered
	}
	base := strings.ReplaceAll(html.EscapeString(p.info.BasePath), "$", "$$")
	return ownAddress.ReplaceAll(rendered, []byte("${1}"+base+"${2}"))
}
