package api_test

import (
	"bytes"
	"encoding/json"
	"io"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

type documentedBody struct {
	Content map[string]struct {
		Example  json.RawMessage
		Examples map[string]json.RawMessage
	}
}

type documentedRoute struct {
	Security    json.RawMessage
	RequestBody documentedBody
	Responses   map[string]documentedBody
}

func documented(s *apptest.Service) map[string]map[string]documentedRoute {
	return apptest.Decode[struct {
		Paths map[string]map[string]documentedRoute
	}](s.Get("/openapi.json").OK()).Paths
}

func TestTheOpenAPIDocumentCoversEveryJSONRoute(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, dbtest.SQLite(t))
	document := s.Get("/openapi.json").OK().Has("openapi", "3.1.0")
	document.Has("paths./auth/login.post.responses.default.content.application/json.schema.$ref", "#/components/schemas/Problem")

	router, err := s.Router()
	apptest.Must(t, err)
	paths, parameter, found := documented(s), regexp.MustCompile(`:(\w+)`), 0
	for _, route := range router.Routes() {
		isAPI := strings.HasPrefix(route.Path, "/auth/") || strings.HasPrefix(route.Path, "/api/")
		if !isAPI || strings.Contains(route.Handler, "/internal/transport/pages.") { // mailed links open pages there
			continue
		}
		found++
		if _, listed := paths[parameter.ReplaceAllString(route.Path, "{$1}")][strings.ToLower(route.Method)]; !listed {
			t.Errorf("%s %s is not in the document", route.Method, route.Path)
		}
	}
	apptest.Equal(t, "routes were found", found > 50, true)
}

func TestTheDocumentSaysWhoMayCall(t *testing.T) {
	t.Parallel()
	paths := documented(apptest.Start(t, dbtest.SQLite(t)))
	apptest.Equal(t, "login", string(paths["/auth/login"]["post"].Security), `[]`)
	apptest.Equal(t, "logout", string(paths["/auth/logout"]["post"].Security), `[{},{"bearer":[]}]`)
	apptest.Equal(t, "me", string(paths["/auth/me"]["get"].Security), `[{"bearer":[]}]`)
}

// Each route gets its own example from a stranger, a customer and a superadmin, about things that do not exist.
func TestTheDocumentsExamplesAreAcceptedAndItsErrorsAreTheRealOnes(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, dbtest.SQLite(t))
	callers := []apptest.Client{s.Client, s.Customer("eva@example.com").Client, s.Employee("", "root@example.com", "SUPER_ADMIN").Client}
	numbers, ids := regexp.MustCompile(`\{(cliente|rol)_id\}`), regexp.MustCompile(`\{\w+\}`)
	for path, routes := range documented(s) {
		address := ids.ReplaceAllString(numbers.ReplaceAllString(path, "999"), "0b6f3c1e-8a52-4d7b-9c14-5e2f7a9d3b60")
		for method, route := range routes {
			if path == "/auth/logout" || path == "/auth/sessions" && method == "delete" || path == "/auth/me" && method == "delete" {
				continue // they would sign the callers out
			}
			for _, caller := range callers {
				var example io.Reader
				if sent := route.RequestBody.Content["application/json"].Example; sent != nil {
					example = bytes.NewReader(sent)
				}
				got := caller.Send(strings.ToUpper(method), address, example)
				answer, listed := route.Responses[strconv.Itoa(got.Status)]
				media := answer.Content["application/json"]
				switch {
				case !listed, got.Status >= 400 && media.Examples[got.Field("error")] == nil:
					t.Errorf("%s %s answers %d %s, which the document lacks", method, path, got.Status, got.Body)
				case got.Status < 400 && len(got.Body) > 0 && media.Example == nil:
					t.Errorf("%s %s has no example of its answer", method, path)
				case got.Outcome() == "VALIDATION_FAILED" && got.Field("details.0.field") != "credential": // only an authenticator can make one
					t.Errorf("the example of %s %s is refused: %s", method, path, got.Field("details"))
				}
			}
		}
	}
}
