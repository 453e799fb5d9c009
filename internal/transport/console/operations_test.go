package console_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/webhooktest"
	"github.com/portero-auth/portero/internal/usecase/tenant"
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

func TestEveryTenantSettingHasALabel(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	s.Tenant("sol", config.Overrides{"AUTH_LOCKOUT_MODE": "permanent"})
	page := staff(s, "", root, "SUPER_ADMIN").Get("/admin/tenants/2").OK()
	holds(t, page, `<option value="permanent" selected>Lasts until staff lift it`)
	for _, setting := range config.PolicySettings() {
		lacks(t, page, ">"+setting.Name)
	}
}

func TestTheLogSaysWhatItLacksAndKeepsItsPages(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		viewer, shop := staff(s, "", root, "SUPER_ADMIN"), s.Tenant("sol", nil)
		page := viewer.Get("/admin/audit?limit=1").OK()
		holds(t, page, `rel="next" href="/admin/audit?cursor=`)
		lacks(t, page, `id="origin"`)
		_, err := s.Tenants.Update(t.Context(), apptest.Operator, shop, tenant.TenantEdit{Installation: new("onpremise")})
		apptest.Must(t, err)
		holds(t, viewer.Get("/admin/audit?cliente_id=2"), "keeps a log of its own")
		lacks(t, viewer.Get("/admin/audit?cliente_id=1").OK(), `id="origin"`)
		holds(t, viewer.Get(pathOf(s, root)+"/export").OK(), `"email": "root@example.com"`)
	})
}
