package cli

import (
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/usecase/role"
)

type grantReport struct {
	Account uuid.UUID `json:"account_id"`
	Role    string    `json:"rol"`
	Result  string    `json:"result"`
	Until   time.Time `json:"fecha_expiracion,omitzero"`
}

func (b Backend) rolesGrantCommand() *cobra.Command {
	var end string
	command := &cobra.Command{
		Use: "grant ACCOUNT ROLE", Short: "Give an employee a role", Args: operands,
		Example: "  authctl roles grant luis@example.com SOPORTE\n  authctl roles grant luis@example.com ADMIN --until 2030-01-31",
		RunE: b.withAccount(func(c *call, account uuid.UUID) error {
			until, err := parseUntil(end)
			if err != nil {
				return err
			}
			code := strings.ToUpper(c.args[1])
			if err := c.Roles.Grant(c.ctx, c.by, account, code, until); err != nil {
				return err
			}
			return c.result(grantReport{account, code, "granted", until}, "Granted "+code+" to "+c.args[0])
		}),
	}
	command.Flags().StringVar(&end, "until", "", "an RFC 3339 time, or the last day in UTC (default: for good)")
	return command
}

func parseUntil(value string) (time.Time, error) {
	if day, err := time.Parse(time.DateOnly, value); err == nil {
		return day.AddDate(0, 0, 1), nil
	}
	until, err := time.Parse(time.RFC3339, value)
	if err != nil && value != "" {
		return until, usageError("--until takes a date (YYYY-MM-DD) or an RFC 3339 time")
	}
	return until, nil
}

func (b Backend) rolesRevokeCommand() *cobra.Command {
	return &cobra.Command{
		Use: "revoke ACCOUNT ROLE", Short: "Take a role away", Args: operands,
		Example: "  authctl roles revoke luis@example.com SOPORTE",
		RunE: b.withAccount(func(c *call, account uuid.UUID) error {
			code := strings.ToUpper(c.args[1])
			if err := c.Roles.Revoke(c.ctx, c.by, account, code); err != nil {
				return err
			}
			return c.result(grantReport{Account: account, Role: code, Result: "revoked"}, "Revoked "+code+" from "+c.args[0])
		}),
	}
}

func (b Backend) rolesHistoryCommand() *cobra.Command {
	return &cobra.Command{
		Use: "history ACCOUNT", Short: "List an account's grants, past and present", Args: operands,
		Example: "  authctl roles history luis@example.com",
		RunE: b.withAccount(func(c *call, account uuid.UUID) error {
			history, err := c.Roles.History(c.ctx, c.by, account, false)
			if err != nil {
				return err
			}
			return list(c, history.Grants, "ROLE IN-FORCE GRANTED BY EXPIRES REVOKED", func(g role.Assignment) []string {
				var grantor string
				if g.Grantor != nil {
					grantor = g.Grantor.Username
				}
				return []string{g.Role.Code, strconv.FormatBool(g.InForce), formatTime(&g.GrantedAt), grantor, formatTime(g.ExpiresAt), formatTime(g.RevokedAt)}
			})
		}),
	}
}
