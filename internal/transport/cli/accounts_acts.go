package cli

import (
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/usecase/account"
)

// accountAct is a command that does one thing to one account, and then says that it is done.
func (b Backend) accountAct(path, short, done string, act func(c *call, account uuid.UUID) error) *cobra.Command {
	words := strings.Fields(path)
	return &cobra.Command{
		Use: words[len(words)-1] + " ACCOUNT", Short: short, Args: operands,
		Example: "  authctl " + path + " ana@example.com",
		RunE: b.withAccount(func(c *call, account uuid.UUID) error {
			if err := act(c, account); err != nil {
				return err
			}
			return c.result(struct {
				Account uuid.UUID `json:"account_id"`
				Result  string    `json:"result"`
			}{account, strings.ToLower(strings.Fields(done)[0])}, done+" "+c.args[0])
		}),
	}
}

func (b Backend) stateCommands() []*cobra.Command {
	var reason string
	block := b.accountAct("block", "Block an account until it is unlocked, and end its sessions", "Blocked",
		func(c *call, id uuid.UUID) error { return c.Accounts.Block(c.ctx, c.by, id, reason) })
	block.Flags().StringVar(&reason, "reason", "", "why, for the audit log")
	return []*cobra.Command{
		block,
		b.accountAct("unlock", "Lift a lock or a block", "Unlocked",
			func(c *call, id uuid.UUID) error { return c.Accounts.Unlock(c.ctx, c.by, id) }),
		b.accountAct("activate", "Activate a deactivated account", "Activated",
			func(c *call, id uuid.UUID) error { return c.Accounts.Activate(c.ctx, c.by, id) }),
		b.accountAct("deactivate", "Deactivate an account and end its sessions", "Deactivated",
			func(c *call, id uuid.UUID) error { return c.Accounts.Deactivate(c.ctx, c.by, id) }),
	}
}

func (b Backend) editCommands() []*cobra.Command {
	var edit account.ProfileEdit
	fields := map[string]**string{
		"email": &edit.Email, "nombre": &edit.Name, "apellido": &edit.Surname,
		"telefono": &edit.Phone, "dni": &edit.DNI, "nombre-usuario": &edit.Username,
	}
	update := b.accountAct("accounts update", "Change an account's profile", "Updated", func(c *call, id uuid.UUID) error {
		for name, field := range fields {
			if flag := c.command.Flags().Lookup(name); flag.Changed {
				*field = new(flag.Value.String())
			}
		}
		_, err := c.Accounts.EditProfile(c.ctx, c.by, id, edit)
		return err
	})
	update.Example += " --dni 42799662 --telefono ''"
	for name := range fields {
		update.Flags().String(name, "", "the new "+name)
	}
	update.MarkFlagsOneRequired(slices.Sorted(maps.Keys(fields))...)
	return []*cobra.Command{
		update,
		b.accountAct("accounts resend-verification", "Mail a new verification link, which authd sends", "Queued a verification link for",
			func(c *call, id uuid.UUID) error { return c.Accounts.SendVerification(c.ctx, c.by, id) }),
		b.accountAct("accounts send-reset", "Mail a link to reset the password, which authd sends", "Queued a reset link for",
			func(c *call, id uuid.UUID) error { return c.Accounts.SendReset(c.ctx, c.by, id) }),
		b.accountAct("accounts verify", "Mark an account's email as verified", "Verified",
			func(c *call, id uuid.UUID) error { return c.Accounts.Verify(c.ctx, c.by, id) }),
		b.accountAct("accounts delete", "Deactivate an account and hide it from lists, keeping its data", "Deleted",
			func(c *call, id uuid.UUID) error { return c.Accounts.Delete(c.ctx, c.by, id) }),
		b.accountAct("accounts restore", "Bring a deleted account back", "Restored",
			func(c *call, id uuid.UUID) error { return c.Accounts.Restore(c.ctx, c.by, id) }),
	}
}
