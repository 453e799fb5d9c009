package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase/doctor"
)

func doctorCommand() *cobra.Command {
	var options doctor.Options
	command := &cobra.Command{
		Use: "doctor", Short: "Check this installation, and say what to do", Args: cobra.NoArgs,
		Long: "Checks the settings, the database, the secret, SMTP, Redis, the public URL and its proxy, the clock and the jobs,\n" +
			"also where authd does not start. It changes nothing, prints no secret and takes a minute at most.\n" +
			"Exits 0 when it has only advice, and 1 when something is broken.",
		Example: "  authctl doctor --config portero.yaml\n  authctl doctor --test-mail you@example.com --json",
		RunE:    plain(func(c *call) error { return examine(c, options) }),
	}
	command.Flags().StringVar(&options.TestMail, "test-mail", "", "also send a message to this `EMAIL`")
	return command
}

func examine(c *call, options doctor.Options) (err error) {
	if c.command.Flags().Changed("test-mail") {
		if options.TestMail, err = text.ParseEmail(options.TestMail); err != nil {
			return usageError("--test-mail must be one email address")
		}
	}
	options.Clock, options.By = clock.System, actor.Actor{Operator: operator(), Lang: i18n.English}
	cfg, loadErr := config.Load(c.command.Flags())
	report := doctor.Examine(c.ctx, cfg, loadErr, options)
	if err := c.ctx.Err(); err != nil {
		return err // an interrupt makes every check fail
	}
	if err := c.result(report, describeExamination(report)...); err != nil || report.Broken == 0 {
		return err
	}
	return errors.New("found " + counted(report.Broken, "problem"))
}

// describeExamination puts the worst last, where a terminal leaves it in view.
func describeExamination(report doctor.Report) (lines []string) {
	const indent = "        "
	findings := slices.SortedStableFunc(slices.Values(report.Findings), func(a, b finding.Finding) int { return cmp.Compare(a.Level, b.Level) })
	for _, found := range findings {
		lines = append(lines, fmt.Sprintf("%-7s %s: %s", found.Level, found.Check, found.Summary))
		if found.Remedy != "" {
			lines = append(lines, indent+"-> "+found.Remedy)
		}
		for _, statement := range found.SQL {
			// A line for each part, since a long one would be cut.
			for part := range strings.SplitAfterSeq(statement+";", "; ") {
				for items := range slices.Chunk(strings.SplitAfter(part, ", "), 20) {
					lines = append(lines, indent+"   "+strings.Join(items, ""))
				}
			}
		}
	}
	if len(report.Skipped) > 0 {
		lines = append(lines, "skipped "+strings.Join(report.Skipped, ", "))
	}
	return append(lines, "", fmt.Sprintf("Broken: %d. Advice: %d.", report.Broken, report.Advice))
}
