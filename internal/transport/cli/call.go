package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/user"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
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

// confirm asks before a bulk or irreversible act. No answer, as in a script, is a no.
func (c *call) confirm(question string) error {
	if c.flag("yes") {
		return nil
	}
	c.command.PrintErr(text.Clean(question, maxLine) + " [y/N] ")
	typed := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(c.command.InOrStdin()).ReadString('\n')
		typed <- line
	}()
	var answer string
	select {
	case answer = <-typed:
	case <-c.ctx.Done():
	}
	if slices.Contains([]string{"y", "yes", "s", "si", "sí"}, strings.ToLower(strings.TrimSpace(answer))) {
		return nil
	}
	if !strings.HasSuffix(answer, "\n") {
		c.command.PrintErrln()
	}
	return errors.New("not confirmed, so nothing was done; --yes skips the question")
}

// maxSecret is far more than any password or client secret.
const maxSecret = 4096

// readSecret reads one line from standard input, with no echo on a terminal.
// Secrets are never arguments, which every user of the machine can see.
func (c *call) readSecret(name string) (string, error) {
	var read []byte
	var err error
	if file, ok := c.command.InOrStdin().(*os.File); ok && term.IsTerminal(int(file.Fd())) { //nolint:gosec // descriptors are small
		c.command.PrintErr(name + ": ")
		read, err = term.ReadPassword(int(file.Fd())) //nolint:gosec // as above
		c.command.PrintErrln()
	} else {
		read, err = io.ReadAll(io.LimitReader(c.command.InOrStdin(), maxSecret))
	}
	if err != nil {
		return "", fmt.Errorf("read the %s: %w", name, err)
	}
	// Only the line's end and a Windows byte-order mark go: spaces may be part of it.
	secret := strings.TrimPrefix(strings.TrimRight(string(read), "\r\n"), "\ufeff")
	if secret == "" || strings.Contains(secret, "\n") {
		return "", fmt.Errorf("standard input must hold the %s, on one line", name)
	}
	return secret, nil
}

// ifGiven reads a flag with one of the flag set's getters, and is nil unless the flag was given.
func ifGiven[T string | int | bool | []string](c *call, name string, get func(string) (T, error)) *T {
	if value, err := get(name); err == nil && c.command.Flags().Changed(name) {
		return &value
	}
	return nil
}
