package cli

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/user"
	"strconv"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase"
)

// call is one run of a command.
type call struct {
	// Set is the use cases, for a command made with withServices.
	*usecase.Set

	command *cobra.Command
	args    []string
	ctx     context.Context //nolint:containedctx // a call lasts exactly as long as its context
	cfg     *config.Config
	// by is the operator, as the audit log records them.
	by actor.Actor
}

type runE = func(*cobra.Command, []string) error

// plain makes a command that needs no settings.
func plain(run func(*call) error) runE {
	return func(command *cobra.Command, args []string) error {
		if err := run(&call{command: command, args: args, ctx: command.Context()}); err != nil {
			return failure{err}
		}
		return nil
	}
}

// withSettings makes a command that needs the settings but no database.
func withSettings(run func(*call) error) runE {
	return plain(func(c *call) (err error) {
		if c.cfg, err = config.Load(c.command.Flags()); err != nil {
			return err
		}
		return run(c)
	})
}

// withServices makes a command that calls use cases.
func (b Backend) withServices(run func(*call) error) runE {
	return withSettings(func(c *call) error {
		if err := c.findDatabase(); err != nil {
			return err
		}
		services, closer, err := b.Services(c.ctx, c.cfg)
		if err != nil {
			return err
		}
		c.Set, c.by = services, actor.Actor{Operator: operator(), Lang: i18n.English}
		return errors.Join(run(c), closer.Close())
	})
}

// withAccount makes a command whose first argument is an account's email or id.
func (b Backend) withAccount(run func(c *call, account uuid.UUID) error) runE {
	return b.withServices(func(c *call) error {
		account, err := c.Accounts.Resolve(c.ctx, c.by, c.args[0])
		if err != nil {
			return err
		}
		return run(c, account)
	})
}

// operator is the OS user and host. The user comes from the process, which an environment variable cannot fake.
func operator() string {
	name := "uid " + strconv.Itoa(os.Getuid())
	if current, err := user.Current(); err == nil {
		name = current.Username
	}
	host, _ := os.Hostname()
	return name + "@" + cmp.Or(host, "unknown")
}

func (c *call) flag(name string) bool {
	set, _ := c.command.Flags().GetBool(name)
	return set
}

// ifGiven reads a flag with one of the flag set's getters, and is nil unless the flag was given.
func ifGiven[T string | int | bool | []string](c *call, name string, get func(string) (T, error)) *T {
	if value, err := get(name); err == nil && c.command.Flags().Changed(name) {
		return &value
	}
	return nil
}
