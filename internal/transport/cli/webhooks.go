package cli

import (
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

func (b Backend) webhooksCommand() *cobra.Command {
	return group("webhooks", "See and resume the subscribers to events", &cobra.Command{
		Use: "list", Short: "List the subscribers, and how each is doing", Args: cobra.NoArgs,
		Example: "  authctl webhooks list",
		RunE: b.withServices(func(c *call) error {
			subscribers, err := c.Operations.Subscribers(c.ctx, c.by)
			if err != nil {
				return err
			}
			rows := [][]string{strings.Fields("ID HOST STATE UNTIL WAITING FAILED LAST-ERROR")}
			for _, each := range subscribers {
				rows = append(rows, []string{
					each.ID, each.Host, string(each.State), formatTime(&each.PausedUntil), strconv.Itoa(each.Waiting), strconv.Itoa(each.Failed), each.LastError,
				})
			}
			return c.table(subscribers, rows)
		}),
	}, &cobra.Command{
		Use: "resume ID", Short: "Send a subscriber what it missed, even if it is paused or disabled", Args: operands,
		Example: "  authctl webhooks resume webhook-3f9a1c0b7d2e",
		RunE: b.withServices(func(c *call) error {
			if err := c.confirm("Send this subscriber every waiting and failed event now?"); err != nil {
				return err
			}
			count, err := c.Operations.ResumeSubscriber(c.ctx, c.by, c.args[0])
			if err != nil {
				return err
			}
			return c.result(struct {
				Count int `json:"retried"`
			}{count}, "Resumed, with "+counted(count, "event")+" to send")
		}),
	})
}
