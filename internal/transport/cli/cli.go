// Package cli is the commands of authd and authctl. A command parses, calls one
// use case and prints: a table for people, or JSON with --json.
package cli

import (
	"context"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/version"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/usecase"
)

// Backend is how commands reach an installation.
type Backend struct {
	Database func(context.Context, *config.Config) (*database.DB, error)
	Services func(context.Context, *config.Config) (*usecase.Set, io.Closer, error)
	Serve    func(ctx context.Context, cfg *config.Config, ready func()) error
}

// The exit codes.
const (
	exitOK     = 0
	exitFailed = 1
	exitUsage  = 2
)

// failure is an error from a command that did run. Any other is Cobra's, about how it was called.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// usageError is a mistake in the call that only the command itself can see.
type usageError string

func (e usageError) Error() string { return string(e) }

// Run executes a program and returns its exit code. An interrupt cancels its context; a second one kills it.
func Run(root *cobra.Command) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	root.SilenceErrors, root.SilenceUsage = true, true
	called, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitOK
	}
	return complain(called, err)
}

func newRoot(name, short, long string, commands ...*cobra.Command) *cobra.Command {
	root := &cobra.Command{Use: name, Short: short, Long: long, Version: version.String()}
	config.RegisterFlags(root.PersistentFlags())
	root.PersistentFlags().Bool("json", false, "print JSON instead of a table")
	root.PersistentFlags().BoolP("yes", "y", false, "do not ask before a bulk or irreversible act")
	root.AddCommand(append(commands, versionCommand())...)
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Args, completion.RunE, completion.SuggestionsMinimumDistance = noStrangers, needsSubcommand, nearMiss
	}
	completeRoot(root)
	root.SetFlagErrorFunc(explainFlag)
	return root
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		RunE: plain(func(c *call) error {
			return c.result(struct {
				Version string `json:"version"`
				Go      string `json:"go"`
			}{version.String(), runtime.Version()}, c.command.Root().Name()+" "+version.String()+" ("+runtime.Version()+")")
		}),
	}
}
