package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/agext/levenshtein"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// nearMiss is how many letters may be wrong in a word that gets a suggestion.
const nearMiss = 2

// group is a command that only holds others. Calling it alone, or with an unknown one, is a usage error.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	parent := &cobra.Command{Use: name, Short: short, Args: noStrangers, RunE: needsSubcommand, SuggestionsMinimumDistance: nearMiss}
	parent.AddCommand(commands...)
	return parent
}

// noStrangers gives a group the suggestions that Cobra makes only at the root.
func noStrangers(parent *cobra.Command, args []string) error {
	err := cobra.NoArgs(parent, args)
	if err == nil {
		return nil
	}
	near := parent.SuggestionsFor(args[0])
	if outside, _, _ := parent.Root().Find(args[:1]); outside != nil && outside.HasParent() {
		near = append(near, "'"+outside.CommandPath()+"'")
	}
	if len(near) > 0 {
		return suggest(err, near)
	}
	return fmt.Errorf("%w; %w", err, needsSubcommand(parent, nil))
}

func needsSubcommand(parent *cobra.Command, _ []string) error {
	var names []string
	for _, command := range parent.Commands() {
		names = append(names, command.Name())
	}
	return usageError(parent.Name() + " needs one of: " + strings.Join(names, ", "))
}

// operands wants the arguments that a command's usage line names, and no others.
func operands(command *cobra.Command, args []string) error {
	names := strings.Fields(command.Use)[1:]
	if len(args) == len(names) {
		return nil
	}
	return fmt.Errorf("%s takes %s, and got %s", command.Name(), strings.Join(names, " and "), counted(len(args), "argument"))
}

// explainFlag looks for the slip behind an unknown flag, which may be in the subcommand before it.
func explainFlag(command *cobra.Command, err error) error {
	unknown, is := errors.AsType[*pflag.NotExistError](err)
	if !is {
		return err
	}
	if args := command.Flags().Args(); command.HasSubCommands() && len(args) > 0 {
		return noStrangers(command, args)
	}
	var near []string
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		// In a short word, two wrong letters make another word.
		typed := unknown.GetSpecifiedName()
		if levenshtein.Distance(typed, flag.Name, nil) <= min(nearMiss, len(typed)/3) {
			near = append(near, "--"+flag.Name)
		}
	})
	return suggest(err, near)
}

func suggest(err error, near []string) error {
	if len(near) == 0 {
		return err
	}
	return fmt.Errorf("%w; did you mean %s?", err, strings.Join(near, " or "))
}
