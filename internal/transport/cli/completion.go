package cli

import (
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/operations"
	"github.com/portero-auth/portero/internal/usecase/role"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// completeRoot offers the values of the flags that every command has, and file names only for an argument that is a file.
func completeRoot(root *cobra.Command) {
	for flag, values := range map[string][]string{
		"env": {"development", "production"}, "log-level": {"debug", "info", "warn", "error"}, "log-format": {"text", "json"},
	} {
		cobra.CheckErr(root.RegisterFlagCompletionFunc(flag, fixed(values)))
	}
	offerNoFiles(root)
}

func offerNoFiles(command *cobra.Command) {
	if !command.HasSubCommands() && command.ValidArgsFunction == nil && !strings.Contains(command.Use, "FILE") {
		command.ValidArgsFunction = cobra.NoFileCompletions
	}
	for _, below := range command.Commands() {
		offerNoFiles(below)
	}
}

// assist gives a command, and those below it, completion and the English words of its flags.
func (b Backend) assist(command *cobra.Command) {
	first, _, _ := strings.Cut(pathOf(command), " ")
	offers := map[string]cobra.CompletionFunc{
		"tenant": b.stored(tenantCodes), "role": b.stored(roleCodes), "permission": fixed(access.Permissions()),
	}
	if first == "jobs" {
		offers["state"], offers["kind"] = fixed(outbox.States()), fixed(jobKinds)
	}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if words, found := vocabularies[first+" "+flag.Name]; found {
			flag.Value, offers[flag.Name] = translated{flag.Value, words}, fixed(slices.Sorted(maps.Keys(words)))
		}
		if offer, found := offers[flag.Name]; found {
			cobra.CheckErr(command.RegisterFlagCompletionFunc(flag.Name, offer))
		}
	})
	for position, word := range strings.Fields(command.Use)[1:] {
		if list, found := arguments[first+" "+word]; found && command.Name() != "add" {
			command.ValidArgsFunction = onlyAt(position, b.stored(list))
		}
	}
	for _, below := range command.Commands() {
		b.assist(below)
	}
}

// arguments are by a command's first word and the argument's name in its usage line.
var arguments = map[string]func(*call) ([]string, error){
	"tenants CODE": tenantCodes, "roles ROLE": roleCodes, "apps CODE": appCodes, "jobs NAME": jobNames,
}

func onlyAt(position int, offer cobra.CompletionFunc) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) != position {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return offer(command, args, typed)
	}
}

func fixed[T ~string](values []T) cobra.CompletionFunc {
	return cobra.FixedCompletions(namesOf(values, func(value T) string { return string(value) }), cobra.ShellCompDirectiveNoFileComp)
}

// stored offers what is in the database, and nothing where there is none.
func (b Backend) stored(list func(*call) ([]string, error)) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
		read := b.withServices(func(c *call) (err error) {
			names, err = list(c)
			return err
		})
		if withSettings((*call).requireDatabase)(command, args) != nil || read(command, args) != nil {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
}

func tenantCodes(c *call) ([]string, error) {
	tenants, err := c.Tenants.Names(c.ctx, c.by)
	return namesOf(tenants, func(t tenant.TenantInfo) string { return t.Code }), err
}

func roleCodes(c *call) ([]string, error) {
	roles, err := c.Roles.List(c.ctx, c.by, "")
	return namesOf(roles, func(r role.Role) string { return r.Code }), err
}

func appCodes(c *call) ([]string, error) {
	found, err := c.Apps.List(c.ctx, c.by)
	return namesOf(found, func(app apps.App) string { return app.Code }), err
}

func jobNames(c *call) ([]string, error) {
	jobs, err := c.Operations.ListJobs(c.ctx, c.by, outbox.Filter{Limit: 1})
	return namesOf(jobs.Periodic, func(job operations.Schedule) string { return job.Name }), err
}

func namesOf[T any](items []T, name func(T) string) []string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	return names
}
