package cli

import (
	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/config"
)

func configCommand() *cobra.Command {
	return group("config", "Inspect the settings", &cobra.Command{
		Use: "show", Short: "List every setting, its value and where that came from, with secrets hidden", Args: cobra.NoArgs,
		Example: "  authctl config show --config portero.yaml",
		RunE: withSettings(func(c *call) error {
			return list(c, c.cfg.Settings(), "SETTING VALUE SOURCE", func(s config.Setting) []string {
				return []string{s.Name, s.Value, string(s.Source)}
			})
		}),
	})
}
