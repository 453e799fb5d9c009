// Package doctor examines an installation, also one that does not start, and says what to do.
// It builds each part itself, since any of them may be what fails, and it changes nothing.
package doctor

import (
	"cmp"
	"context"
	"crypto/x509"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// The database is examined first, and then all else at once, so a report takes a minute at most.
const (
	databaseTime = 40 * time.Second
	restTime     = 20 * time.Second
)

// Options say how to examine.
type Options struct {
	Clock clock.Clock
	// By is the operator.
	By actor.Actor
	// TestMail is an address to send a message to, or empty.
	TestMail string
	// Roots vouch for the public URL's certificate. Nil is the machine's own.
	Roots *x509.CertPool
}

// Report is what an examination found.
type Report struct {
	// Broken counts the findings that are worse than advice.
	Broken   int               `json:"broken"`
	Advice   int               `json:"advice"`
	Findings []finding.Finding `json:"findings"`
	// Skipped names the checks that need something which is broken.
	Skipped []string `json:"skipped"`
}

// exam is one examination.
type exam struct {
	Options
	cfg *config.Config
	// db is nil unless the database answers and has this release's tables.
	db    *database.DB
	queue query.QueueState
}

// check makes findings. One that has no name of its own gets the check's.
type check struct {
	name string
	// possible is false when something that it needs is broken.
	possible bool
	run      func(context.Context) ([]finding.Finding, error)
}

var silent = slog.New(slog.DiscardHandler)

// Examine takes what config.Load returned, even if that is an error.
func Examine(ctx context.Context, cfg *config.Config, loadErr error, options Options) Report {
	report := Report{Skipped: []string{}}
	cfg, found := readSettings(cfg, loadErr)
	if report.add("settings", found); cfg == nil {
		report.Skipped = append(report.Skipped, "everything else")
		return report
	}
	e := &exam{Options: options, cfg: cfg}
	report.run(ctx, databaseTime, check{"database", !cfg.Refused("AUTH_DATABASE_URL", "AUTH_DATA_DIR"), e.database})
	hasTables := e.db != nil
	if hasTables {
		defer e.db.Close()
	}
	report.run(ctx, restTime,
		check{"secret", hasTables && (!cfg.Refused("AUTH_SECRET_KEY", "AUTH_SECRET_KEY_PREVIOUS") || e.leftItsKeyBehind()), e.secret},
		check{"files", true, e.files},
		check{"smtp", !cfg.Refused("AUTH_SMTP_URL", "AUTH_MAIL_FROM"), e.smtp},
		check{"redis", !cfg.Refused("AUTH_REDIS_URL"), e.redis},
		check{"public url", cfg.PublicURL != "" && !cfg.Refused("AUTH_PUBLIC_URL"), e.publicURL},
		check{"proxy", hasTables && !cfg.Refused("AUTH_TRUSTED_PROXIES"), e.proxy},
		check{"clock", hasTables, e.databaseClock},
		check{"jobs", hasTables, e.jobs},
		check{"sync", hasTables, e.sync},
		check{"administrators", hasTables, e.administrators},
		check{"hashes", hasTables && !cfg.Refused("AUTH_BCRYPT_COST"), e.hashes},
		check{"places", hasTables, e.places},
		check{"safer settings", true, e.saferSettings},
	)
	return report
}

// run makes checks at the same time, and reports them in order.
func (r *Report) run(ctx context.Context, limit time.Duration, checks ...check) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	findings, errs := make([][]finding.Finding, len(checks)), make([]error, len(checks))
	var running sync.WaitGroup
	for i, each := range checks {
		if !each.possible {
			r.Skipped = append(r.Skipped, each.name)
			continue
		}
		running.Go(func() { findings[i], errs[i] = each.run(ctx) })
	}
	running.Wait()
	for i, each := range checks {
		if err := errs[i]; database.IsPoolersFault(err) {
			r.Skipped = append(r.Skipped, each.name)
		} else if err != nil {
			findings[i] = append(findings[i], broken("the check failed: "+err.Error(), "check the database's load and Portero's rights on it"))
		}
		r.add(each.name, findings[i])
	}
	if slices.ContainsFunc(errs, database.IsPoolersFault) {
		r.add("pooler", []finding.Finding{broken("queries fail, since it is in transaction mode", "set AUTH_DATABASE_POOLER=true")})
	}
}

func (r *Report) add(check string, findings []finding.Finding) {
	for _, found := range findings {
		found.Check = cmp.Or(found.Check, check)
		r.Findings = append(r.Findings, found)
		switch {
		case found.Level == finding.Advice:
			r.Advice++
		case found.Level > finding.Advice:
			r.Broken++
		}
	}
}

func fine(summary string) finding.Finding { return finding.Finding{Summary: summary} }

func advice(summary, remedy string) finding.Finding {
	return finding.Finding{Level: finding.Advice, Summary: summary, Remedy: remedy}
}

func broken(summary, remedy string) finding.Finding {
	return finding.Finding{Level: finding.Broken, Summary: summary, Remedy: remedy}
}

func fatal(summary, remedy string) finding.Finding {
	return finding.Finding{Level: finding.Fatal, Summary: summary, Remedy: remedy}
}

func named(check string, found finding.Finding) finding.Finding {
	found.Check = check
	return found
}

func only(found finding.Finding) ([]finding.Finding, error) { return []finding.Finding{found}, nil }
