package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/usecase/operations"
)

var jobKinds = []string{"mail", "webhook", "logout", "task"}

func (b Backend) jobsCommand() *cobra.Command {
	return group("jobs", "List, run and retry background jobs", b.listJobsCommand(), b.retryJobsCommand(), &cobra.Command{
		Use: "run NAME", Short: "Run a periodic job now, in this process", Args: operands,
		Example: "  authctl jobs run expire-sessions",
		RunE: b.withServices(func(c *call) error {
			count, err := c.Operations.RunJob(c.ctx, c.by, c.args[0])
			if err != nil {
				return err
			}
			return c.result(struct {
				Job   string `json:"job"`
				Count int    `json:"count"`
			}{c.args[0], count}, "Ran "+c.args[0]+": "+counted(count, "row"))
		}),
	})
}

func (b Backend) listJobsCommand() *cobra.Command {
	var filter outbox.Filter
	var states []string
	command := &cobra.Command{
		Use: "list", Short: "List the periodic jobs, and the mail and events that are not done", Args: cobra.NoArgs,
		Example: "  authctl jobs list\n  authctl jobs list --state failed --kind webhook",
		PreRunE: func(*cobra.Command, []string) error {
			for _, state := range states {
				if !slices.Contains(outbox.States(), outbox.State(state)) {
					return usageError(fmt.Sprintf("--state must be among %v", outbox.States()))
				}
				filter.States = append(filter.States, outbox.State(state))
			}
			if filter.Kind != "" && !slices.Contains(jobKinds, filter.Kind) {
				return usageError("--kind must be one of: " + strings.Join(jobKinds, ", "))
			}
			if filter.Limit < 1 {
				return usageError("--limit must be at least 1")
			}
			return nil
		},
		RunE: b.withServices(func(c *call) error {
			jobs, err := c.Operations.ListJobs(c.ctx, c.by, filter)
			if err != nil {
				return err
			}
			return c.table(jobs, jobRows(jobs))
		}),
	}
	command.Flags().StringSliceVar(&states, "state", nil, "pending, running, retrying, failed or done (default: all but done)")
	command.Flags().StringVar(&filter.Kind, "kind", "", strings.Join(jobKinds, ", "))
	command.Flags().IntVar(&filter.Limit, "limit", 100, "the most jobs to list, newest first")
	return command
}

// jobRows are two tables: an empty row between them lets each have its own widths.
func jobRows(jobs operations.JobList) [][]string {
	rows := [][]string{{"PERIODIC", "EVERY"}}
	for _, job := range jobs.Periodic {
		every := (time.Duration(job.Seconds) * time.Second).String()
		rows = append(rows, []string{job.Name, strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(every)})
	}
	rows = append(rows, nil, strings.Fields("ID KIND LABEL STATE ATTEMPTS CREATED NEXT LAST-ERROR"))
	for _, job := range jobs.Queued {
		rows = append(rows, []string{
			strconv.FormatInt(job.ID, 10), job.Kind, job.Label, string(job.State), strconv.Itoa(job.Attempts),
			formatTime(&job.CreatedAt), formatTime(&job.NextAttempt), job.LastError,
		})
	}
	return rows
}

func (b Backend) retryJobsCommand() *cobra.Command {
	var id int64
	var all bool
	command := &cobra.Command{
		Use: "retry (ID | --all)", Short: "Make failed jobs due now, for authd to work",
		Example: "  authctl jobs retry 1042\n  authctl jobs retry --all --yes",
		Args: func(_ *cobra.Command, args []string) (err error) {
			if len(args) > 1 || all == (len(args) == 1) {
				return usageError("give exactly one of ID and --all")
			}
			if id, err = strconv.ParseInt(strings.Join(args, ""), 10, 64); err != nil && !all {
				return usageError("ID is a number from 'authctl jobs list'")
			}
			return nil
		},
		RunE: b.withServices(func(c *call) (err error) {
			count := 1
			if !all {
				err = c.Operations.RetryJob(c.ctx, c.by, id)
			} else if err = c.confirm("Retry every failed job now?"); err == nil {
				count, err = c.Operations.RetryFailedJobs(c.ctx, c.by)
			}
			if err != nil {
				return err
			}
			return c.result(struct {
				Count int `json:"retried"`
			}{count}, "Queued "+counted(count, "job")+" again")
		}),
	}
	command.Flags().BoolVar(&all, "all", false, "every job that is failed or retrying")
	return command
}
