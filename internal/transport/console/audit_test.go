package console_test

import (
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

func TestDatesAreFilteredInTheZoneInWhichTimesAreShown(t *testing.T) {
	s, b := browse(t)
	// At noon in UTC, it is the next day in Kiritimati.
	noon := s.Time.Now().UTC().Truncate(24 * time.Hour).Add(36 * time.Hour)
	s.Time.Advance(noon.Sub(s.Time.Now()))
	day := noon.AddDate(0, 0, 1).Format(time.DateOnly)
	s.Employee("", root, "SUPER_ADMIN")
	b.Zone("Pacific/Kiritimati")
	b.Visit("/admin").SignIn(root, apptest.Password)
	b.Visit("/admin/audit?evento=role_granted").Shows("Desde (Kiritimati)")
	choose(choose(b, "fecha_desde", day), "fecha_hasta", day).Follow("#filters button").Shows("1 resultado", "Por tester@localhost")
	apptest.Equal(t, "the zone", b.URL().Query().Get("zona"), "Pacific/Kiritimati")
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
	})
}
