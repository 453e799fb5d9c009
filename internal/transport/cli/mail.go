package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/platform/mail"
)

func (b Backend) mailCommand() *cobra.Command {
	var to string
	last := &cobra.Command{
		Use: "last", Short: "Print the newest mail in the data folder", Args: cobra.NoArgs,
		Example: "  authctl mail last\n  authctl mail last --to ana@example.com --json",
		RunE: b.withServices(func(c *call) error {
			if c.cfg.Mail.SMTPURL != "" {
				return errors.New("AUTH_SMTP_URL is set, so mail goes to that server and none is kept")
			}
			// What was queued a moment ago, or while authd is not running, is the mail that is meant.
			if err := c.DeliverMail(c.ctx); err != nil {
				return err
			}
			received, err := mail.Last(c.cfg.DataDir, to)
			if err != nil {
				return err
			}
			header := []string{"To:      " + received.To, "Subject: " + received.Subject, "Date:    " + formatTime(&received.Date), ""}
			return c.result(received, append(header, strings.Split(strings.TrimSpace(received.Text), "\n")...)...)
		}),
	}
	last.Flags().StringVar(&to, "to", "", "only mail to this address")
	return group("mail", "Read development mail", last)
}
