package doctor_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/mailtest"
	"github.com/portero-auth/portero/internal/usecase/doctor"
)

// site is an installation's settings, and the doctor who examines it.
type site struct {
	t       *testing.T
	values  map[string]string
	options doctor.Options
}

// stopped is an installation whose authd is not running.
func stopped(t *testing.T, database config.Database) site {
	values := apptest.Defaults(t, database, mailtest.Start(t).URL())
	values["AUTH_ADDR"], values["AUTH_SECRET_KEY"] = e2e.FreeAddress(t), key
	return site{t, values, doctor.Options{Clock: clock.System, By: apptest.Operator}}
}

const key = "tCq3Zr8mXw1Lh6Vb9Ns4Kd7Pf2Gy5Ja0"

// running starts a service, and waits until it works the queue.
func running(t *testing.T, database config.Database, settings ...string) (site, *apptest.Service) {
	s := apptest.Start(t, database, append([]string{"AUTH_SECRET_KEY=" + key}, settings...)...)
	apptest.Eventually(t, "a leader", func() bool {
		queue, err := query.ReadQueue(t.Context(), s.DB)
		apptest.Must(t, err)
		return queue.Worked
	})
	return stopped(t, database).with("AUTH_ADDR="+s.Config.Addr, "AUTH_SMTP_URL="+s.Mail.URL()).with(settings...), s
}

func (s site) with(settings ...string) site {
	s.values = apptest.Override(s.values, settings...)
	return s
}

// ahead sets the doctor's clock wrong.
func (s site) ahead(by time.Duration) site {
	s.options.Clock = func() time.Time { return time.Now().Add(by) }
	return s
}

type report struct {
	doctor.Report
	t *testing.T
}

// examine also wants a remedy for each finding, and no secret in any. Every wrong one in these tests holds "hunter2".
func (s site) examine() report {
	s.t.Helper()
	cfg, err := config.FromValues(s.values)
	r := report{doctor.Examine(s.t.Context(), cfg, err, s.options), s.t}
	for _, found := range r.Findings {
		if found.Level != finding.OK && found.Remedy == "" || strings.Contains(found.String(), "hunter2") || strings.Contains(found.String(), key) {
			s.t.Errorf("%s has no remedy, or shows a secret: %s", found.Check, found)
		}
	}
	return r
}

func (r report) String() (all string) {
	for _, found := range r.Findings {
		all += fmt.Sprintf("\n%s %s: %s", found.Level, found.Check, found)
	}
	return all + "\nskipped " + strings.Join(r.Skipped, ", ")
}

func (r report) has(check string, level finding.Level, mention string) report {
	r.t.Helper()
	if !slices.ContainsFunc(r.Findings, func(found finding.Finding) bool {
		return found.Check == check && found.Level == level && strings.Contains(found.String(), mention)
	}) {
		r.t.Errorf("want %s to be %s and to mention %q, got:%s", check, level, mention, r)
	}
	return r
}

func (r report) broken(count int) report {
	r.t.Helper()
	if r.Broken != count {
		r.t.Errorf("want %d broken, got:%s", count, r)
	}
	return r
}

func (r report) skips(check string) report {
	r.t.Helper()
	if !slices.Contains(r.Skipped, check) {
		r.t.Errorf("want %s skipped, got:%s", check, r)
	}
	return r
}

func execute(t *testing.T, db *database.DB, statement string) {
	t.Helper()
	_, err := db.Writer().ExecContext(t.Context(), statement)
	apptest.Must(t, err)
}
