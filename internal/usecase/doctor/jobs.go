package doctor

import (
	"context"
	"fmt"
	"slices"

	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

// stubborn is how many attempts take a minute: by then a failure is no hiccup.
const stubborn = 10

func (e *exam) jobs(ctx context.Context) ([]finding.Finding, error) {
	findings := []finding.Finding{named("queue", e.workers())}
	jobs, err := outbox.New(e.db, nil, silent) // no payload is opened
	if err != nil {
		return findings, err
	}
	counts, err := jobs.Counts(ctx)
	if err != nil {
		return findings, err
	}
	for _, count := range counts {
		if count.State != outbox.Failed && count.State != outbox.Retrying {
			continue
		}
		newest, err := jobs.List(ctx, outbox.Filter{Queue: count.Queue, States: []outbox.State{count.State}, Limit: 200})
		if err != nil {
			return findings, err
		}
		if len(newest) > 0 {
			findings = append(findings, troubled(count, newest))
		}
	}
	if len(findings) == 1 {
		findings = append(findings, fine("none has failed"))
	}
	subscribers, err := e.subscribers(ctx, jobs)
	return append(findings, subscribers...), err
}

func (e *exam) workers() finding.Finding {
	overdue := fmt.Sprintf("jobs have been due for over %.0f minutes (%d)", query.OverdueAfter.Minutes(), e.queue.Overdue)
	switch {
	case e.queue.Worked && e.queue.Overdue == 0:
		return fine("authd is working it")
	case e.queue.Worked:
		return advice("authd is running, but "+overdue,
			"see which with `authctl jobs list --state pending`; check per_minute in AUTH_SMTP_URL, and that authd has the same subscribers")
	case e.queue.Overdue == 0:
		return advice("no authd is running on this database, so no mail or event is sent", "start `authd serve` with these settings")
	}
	return broken("no authd is running on this database, and "+overdue, "start `authd serve` with these settings")
}

// troubled takes a failed delivery for advice: one mistyped address leaves it there for a month.
func troubled(count outbox.Count, newest []outbox.Info) finding.Finding {
	found := advice(fmt.Sprintf("%d %s in the queue %s; the last error is: %s", count.Jobs, count.State, count.Queue, newest[0].LastError),
		"see them with `authctl jobs list --state "+string(count.State)+"`, mend the cause, and run `authctl jobs retry --all`")
	if slices.ContainsFunc(newest, func(job outbox.Info) bool { return job.Attempts >= stubborn }) {
		found.Level = finding.Broken
	}
	return found
}

func (e *exam) subscribers(ctx context.Context, jobs *outbox.Outbox) (findings []finding.Finding, _ error) {
	events, err := webhook.NewPublisher(e.cfg.Webhooks, jobs, e.Clock)
	if err != nil {
		return only(named("webhooks", fatal(err.Error(), "correct it; docs/building/events.md describes the subscribers")))
	}
	all, err := events.Subscribers(ctx)
	for _, each := range all {
		found := fine(each.Host + " is " + string(each.State))
		if each.State != webhook.Active {
			found = advice(found.Summary+": "+each.LastError, "once it is ready, run `authctl webhooks resume "+each.ID+"`")
		}
		if each.State == webhook.Disabled {
			found.Level = finding.Broken
		}
		findings = append(findings, named("webhooks", found))
	}
	return findings, err
}

// sync says nothing of an installation that has no trouble with it, since most do not use it.
func (e *exam) sync(ctx context.Context) ([]finding.Finding, error) {
	failures, err := (&usersync.Service{DB: e.db, Clock: e.Clock, Settings: e.cfg.Sync}).Failures(ctx)
	if err != nil || failures == 0 {
		return nil, err
	}
	return only(advice(fmt.Sprintf("it has failed lately, or shops are silent (%d)", failures), "see why with `authctl sync status`"))
}
