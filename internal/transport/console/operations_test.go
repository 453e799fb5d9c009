package console_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/webhooktest"
)

func TestFailedEventsAreSeenAndSentAgain(t *testing.T) {
	subscriber := webhooktest.Start(t)
	subscriber.Refuse(true)
	s := apptest.Start(t, dbtest.SQLite(t), subscriber.Settings()...)
	s.Employee("", root, "SUPER_ADMIN")
	s.Tenant("sol", nil)
	key, err := s.Sync.IssueKey(t.Context(), apptest.Operator, "sol", "caja-norte")
	apptest.Must(t, err)
	b := browsertest.Start(t, s.URL).Visit("/admin/operations").SignIn(root, apptest.Password)
	apptest.Eventually(t, "a failure", func() bool { return b.Visit("/admin/operations").Count("#jobs button") > 0 })
	b.Shows("Reintentando", "Firmando", "caja-norte").Look("console-operations")
	apptest.Equal(t, "the key's secret", strings.Contains(b.Text("body"), key.Secret), false)

	subscriber.Refuse(false)
	b.Follow("#retry-all").Shows("De nuevo en cola")
	apptest.Eventually(t, "the events", func() bool { return len(subscriber.All()) > 0 })

	viewer := signIn(s, root)
	holds(t, viewer.submit("/admin/operations/retry", "job", "x").Expect(http.StatusConflict), "no longer waiting")
	viewer.submit("/admin/operations/resume", "subscriber", "x").Expect(http.StatusNotFound)
	all, err := s.Operations.Subscribers(t.Context(), apptest.Operator)
	apptest.Must(t, err)
	viewer.submit("/admin/operations/resume", "subscriber", all[0].ID).Expect(http.StatusSeeOther)
}
