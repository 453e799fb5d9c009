package app_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/mfatest"
)

// logoutForm is the usual button, or that of the page on which an app asks for it.
var logoutForm = regexp.MustCompile(`<form method="post" action="(/logout|/oauth/logout/confirm)["?]`)

func TestEverySignedInPageHasALogout(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, dbtest.SQLite(t))
	s.Tenant("acme", nil)
	_, ids := firstTenantsThings(s)
	router, err := s.Router()
	apptest.Must(t, err)
	expected, shown := expectedAnswers(t), 0
	check := func(what string, page apptest.Response) {
		if page.Status == http.StatusSeeOther || !strings.HasPrefix(page.Header.Get("Content-Type"), "text/html") {
			return
		}
		if shown++; !logoutForm.Match(page.Body) {
			t.Errorf("%s answers %d with no way to sign out", what, page.Status)
		}
	}

	// A customer sees the refusals, and a superadmin all the rest.
	customer, root := newRouteCaller(s, 1, 0), newRouteCaller(s, 2, 0)
	rootID := uuid.MustParse(root.Get("/auth/me").Field("account_id"))
	apptest.Must(t, s.Roles.Grant(t.Context(), apptest.Operator, rootID, "SUPER_ADMIN", time.Time{}))
	check("POST /account/mfa", customer.try(http.MethodPost, "/account/mfa"))
	mfatest.Enrol(s, apptest.User{Client: root.Client})
	for _, route := range router.Routes() {
		answers := expected[route.Method+" "+route.Path]
		if route.Method == http.MethodGet && len(answers) > 0 && answers[0] == "/login" {
			check(route.Path, customer.Get(ids.Replace(route.Path)))
			check(route.Path, root.Get(ids.Replace(route.Path)))
		}
	}
	if shown < 40 {
		t.Errorf("only %d pages were seen", shown)
	}
}
