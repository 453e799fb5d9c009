package pages

import (
	"cmp"
	"net/http"
	"path"
	"slices"
	"strings"
)

// ReloadAt names the page that a reload of this form's answer shows, where that is not the form's own address.
func (p *Page) ReloadAt(address string) { p.reloadAt = address }

// ReloadURL is what a script puts in the browser's history in place of a posted form. Otherwise
// reloading would send a wrong password again, and going back would show the browser's own error.
func (f *Frame) ReloadURL() string {
	if r := f.page.Gin.Request; r.Method == http.MethodPost {
		return SafeNext(cmp.Or(f.page.reloadAt, r.URL.RequestURI()))
	}
	return ""
}

// pageOfForm is where to send a browser that opens an address which only takes a form: the nearest page above it.
func (s *Site) pageOfForm(address string) (page string, isForm bool) {
	if !s.forms.match(address) {
		return "", false
	}
	for page = path.Dir(address); page != "/" && !s.paths.match(page); {
		page = path.Dir(page)
	}
	return page, true
}

// patterns are paths such as "/things/:id".
type patterns []string

func (all patterns) match(address string) bool {
	return slices.ContainsFunc(all, func(pattern string) bool {
		return slices.EqualFunc(strings.Split(pattern, "/"), strings.Split(address, "/"), func(wanted, given string) bool {
			return wanted == given || strings.HasPrefix(wanted, ":") && given != ""
		})
	})
}
