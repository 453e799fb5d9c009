package pages_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
)

func TestTheReferenceHasEveryOperation(t *testing.T) {
	s := start(t)
	page := s.Get("/docs").OK()
	document := apptest.Decode[struct {
		Paths map[string]map[string]struct {
			OperationID string
			Parameters  []struct{ Name string }
		}
	}](s.Get("/openapi.json").OK())
	articles := map[string]string{}
	for _, article := range strings.Split(string(page.Body), `<article class="panel" id="`)[1:] {
		id, content, _ := strings.Cut(article, `"`)
		articles[id] = content
	}
	has := func(id string, texts ...string) {
		for _, text := range texts {
			if !strings.Contains(articles[id], text) {
				t.Errorf("%s lacks %q", id, text)
			}
		}
	}
	for path, operations := range document.Paths {
		for method, operation := range operations {
			has(operation.OperationID, "<code>"+path+"</code>", strings.ToUpper(method))
			for _, parameter := range operation.Parameters {
				has(operation.OperationID, "<code>"+parameter.Name+"</code>")
			}
		}
	}
	has("login", "<code>password</code>", "<code>use_cookie</code>", ">mobile<", "200 OK", "<code>access_token</code>")
	has("login", "curl -X POST", "ana@example.com", "eyJhbGci", `href="#ACCOUNT_LOCKED"`)
	has("logout", "Bearer optional")
	holds(t, page, `id="ACCOUNT_LOCKED"`)
	holds(t, page, "<code>details[].field</code>")
	for _, after := range strings.Split(string(page.Body), ` src="`)[1:] {
		address, _, _ := strings.Cut(after, `"`)
		if parsed, err := url.Parse(address); err != nil || parsed.Host != "" {
			t.Errorf("the page loads %s", address)
		}
		apptest.Equal(t, address, s.Get(address).OK().Header.Get("Cache-Control"), "public, max-age=31536000, immutable")
	}
}
