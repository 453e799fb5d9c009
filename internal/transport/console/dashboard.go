package console

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/report"
)

const rankingRows = 5

var (
	dashboardView = newView[listing[dashboard]]("dashboard")
	periods       = []string{"30", "7", "90"}
)

type dashboard struct {
	report.Statistics
	Charts []chart
	// Accounts and Locked have only their totals, and are nil for a viewer who may not read accounts.
	Accounts, Locked *report.UserPage
	// FailedOperations are the last day's. BrokenLinks counts runs failed in a row, and shops gone silent.
	FailedOperations, BrokenLinks int
}

func showDashboard(p *page) error {
	if !p.viewer.Can(access.ReadAudit) {
		return p.Redirect(shell{p}.Sections()[0].Path)
	}
	var problems fault.Fields
	tenant, period := p.number(&problems, "cliente_id"), cmp.Or(p.Query("dias"), periods[0])
	if !slices.Contains(periods, period) {
		problems.Add(fault.NotOneOf("dias", periods...))
	}
	days, _ := strconv.Atoi(period)
	return list(p, dashboardView, problems, func() (board dashboard, err error) {
		first := p.Site.Clock.Now().UTC().AddDate(0, 0, 1-days)
		filter := report.StatisticsFilter{Tenant: tenant, Dates: report.Dates{From: first.Format(time.DateOnly)}}
		if board.Statistics, err = p.Site.Reports.Statistics(p.Context(), p.Actor(), filter); err != nil {
			return board, err
		}
		board.draw(p)
		if err := board.countAccounts(p, tenant); err != nil {
			return board, err
		}
		err = board.countSyncFailures(p, tenant)
		return board, err
	})
}

func (d *dashboard) draw(p *page) {
	var succeeded, failed []int
	for _, day := range d.Auth.Days {
		succeeded, failed = append(succeeded, day.Succeeded), append(failed, day.Failed)
	}
	d.Charts = []chart{
		newChart(p.T("Inicios de sesión por día", "Sign-ins per day"), "accent", d.Period.From, succeeded),
		newChart(p.T("Fallos por día", "Failures per day"), "bad", d.Period.From, failed),
	}
	d.TopAddresses, d.TopUsers = d.TopAddresses[:min(len(d.TopAddresses), rankingRows)], d.TopUsers[:min(len(d.TopUsers), rankingRows)]
}

func (d *dashboard) countAccounts(p *page, tenant int) error {
	if !p.viewer.Can(access.ReadAccounts) {
		return nil
	}
	all, err := p.Site.Reports.Users(p.Context(), p.Actor(), tenant, report.UserFilter{Limit: 1})
	if err != nil {
		return err
	}
	locked, err := p.Site.Reports.Users(p.Context(), p.Actor(), tenant, report.UserFilter{Limit: 1, State: "BLOQUEADA"})
	d.Accounts, d.Locked = &all, &locked
	return err
}

func (d *dashboard) countSyncFailures(p *page, tenant int) (err error) {
	// The links are the whole installation's business.
	var all int
	if p.viewer.Super() && tenant == 0 {
		if all, err = p.Site.Sync.Failures(p.Context()); err != nil {
			return err
		}
	}
	d.FailedOperations, err = p.Site.Reports.RecentSyncFailures(p.Context(), p.Actor(), tenant)
	d.BrokenLinks = max(0, all-d.FailedOperations)
	return err
}
