package guarded

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/guard"
	"github.com/portero-auth/portero/guard/ginguard"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/test/tokentest"
)

// routers returns the same routes on net/http and on Gin. They answer with the user's type.
func routers(g *guard.Guard) map[string]http.Handler {
	mux, engine := http.NewServeMux(), gin.New()
	for path, types := range map[string][]guard.UserType{"/any": nil, "/customer": {guard.Customer}, "/employee": {guard.Employee}} {
		mux.Handle(path, g.Require(types...)(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			user, ok := guard.CurrentUser(r.Context())
			fmt.Fprintln(w, user.Type, ok)
		})))
		engine.GET(path, ginguard.Require(g, types...), func(c *gin.Context) {
			user, ok := ginguard.CurrentUser(c)
			fmt.Fprintln(c.Writer, user.Type, ok)
		})
	}
	return map[string]http.Handler{"net/http": mux, "gin": engine}
}

func init() { gin.SetMode(gin.TestMode) }

func call(router http.Handler, path string, header http.Header) *httptest.ResponseRecorder {
	response, request := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, path, nil)
	request.Header = header
	router.ServeHTTP(response, request)
	return response
}

// refusal is the body with which Portero itself would refuse.
func refusal(code fault.Code, acceptLanguage string) string {
	message := fault.New(code).Message.In(i18n.Negotiate(acceptLanguage))
	return fmt.Sprintf(`{"error":"%s","message":"%s","details":[],"request_id":"r-1"}`, code, message)
}

func TestRequire(t *testing.T) {
	p := onSQLite(t)
	access := tokentest.Access(p.clock.Now())
	customer := "Bearer " + tokentest.Sign(t, p.keyring, access)
	access.UserType = "EMPLEADO"
	employee := "bearer  " + tokentest.Sign(t, p.keyring, access)
	up, stale := routers(p.guard(guard.Config{})), routers(p.guard(guard.Config{FeedKey: "wrong"}))

	for _, language := range []string{"", "en-GB,es;q=0.5", "en;q=0.4,es-AR", "fr", ";;"} {
		for i, test := range []struct {
			routers             map[string]http.Handler
			path, authorization string
			status              int
			body, header        string
		}{
			{up, "/any", customer, 200, "CLIENTE true", ""},
			{up, "/any", employee, 200, "EMPLEADO true", ""},
			{up, "/customer", customer, 200, "CLIENTE true", ""},
			{up, "/employee", employee, 200, "EMPLEADO true", ""},
			{up, "/customer", employee, 403, refusal(fault.Forbidden, language), "Content-Type"},
			{up, "/employee", customer, 403, refusal(fault.Forbidden, language), "Content-Type"},
			{up, "/any", "", 401, refusal(fault.Unauthenticated, language), "WWW-Authenticate"},
			{up, "/any", "Basic" + customer[6:], 401, refusal(fault.Unauthenticated, language), "WWW-Authenticate"},
			{stale, "/any", customer, 503, refusal(fault.Unavailable, language), "Retry-After"},
		} {
			for name, router := range test.routers {
				got := call(router, test.path, http.Header{
					"Authorization": {test.authorization}, "Accept-Language": {language}, "X-Request-Id": {"r-1"},
				})
				if got.Code != test.status || got.Body.String() != test.body+"\n" || test.header != "" && got.Header().Get(test.header) == "" {
					t.Errorf("%s, case %d, language %q: %d %v %s", name, i, language, got.Code, got.Header(), got.Body)
				}
			}
		}
	}

	got := call(up["net/http"], "/any", http.Header{"X-Request-Id": {"<script>"}})
	if id := got.Header().Get("X-Request-Id"); len(id) != 36 || !strings.Contains(got.Body.String(), id) {
		t.Errorf("an odd request id was not replaced: %s", got.Body)
	}
	if _, ok := guard.CurrentUser(t.Context()); ok {
		t.Error("a user outside Require")
	}
}
