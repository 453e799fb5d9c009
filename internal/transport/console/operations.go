package console

import (
	"errors"
	"strconv"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

const operationsPath = "/admin/operations"

var operationsView = newView[installation]("operations")

// installation is what an operator watches.
type installation struct {
	Troubled    []outbox.Info
	Subscribers []webhook.Status
	SigningKeys []token.KeyInfo
	SyncKeys    []usersync.ShopKey
	Tenants     []option
}

func showOperations(p *page) error { return operationsPage(p, nil) }

func operationsPage(p *page, refusal error) error {
	ctx, by := p.Context(), p.Actor()
	jobs, err := p.Site.Operations.ListJobs(ctx, by, outbox.Filter{States: []outbox.State{outbox.Failed, outbox.Retrying}})
	if err != nil {
		return err
	}
	shown := installation{Troubled: jobs.Queued}
	if shown.Subscribers, err = p.Site.Operations.Subscribers(ctx, by); err != nil {
		return err
	}
	if shown.SigningKeys, err = p.Site.Operations.ListKeys(ctx, by); err != nil {
		return err
	}
	if shown.SyncKeys, err = p.Site.Sync.Keys(ctx, by); err != nil {
		return err
	}
	if shown.Tenants, err = p.tenantCodes(); err != nil {
		return err
	}
	return operationsView.form(p, refusal, shown)
}

func retryJob(p *page) error {
	id, _ := strconv.ParseInt(p.Form("job"), 10, 64) // no job has the id 0
	err := p.Site.Operations.RetryJob(p.Context(), p.Actor(), id)
	if errors.Is(err, outbox.ErrUnknownJob) || errors.Is(err, outbox.ErrNotRetryable) {
		err = fault.Say(fault.Conflict, i18n.T("Ese envío ya no está a la espera", "That delivery is no longer waiting"))
	}
	return p.queued(1, err)
}

func retryFailedJobs(p *page) error {
	return p.queued(p.Site.Operations.RetryFailedJobs(p.Context(), p.Actor()))
}

func resumeSubscriber(p *page) error {
	return p.queued(p.Site.Operations.ResumeSubscriber(p.Context(), p.Actor(), p.Form("subscriber")))
}

func (p *page) queued(count int, err error) error {
	if err != nil {
		return err
	}
	return p.done(operationsPath, p.say(i18n.T("De nuevo en cola: %s.", "Queued again: %s.").With(strconv.Itoa(count))))
}
