package cli

import "github.com/spf13/cobra"

func (b Backend) privacyCommands() []*cobra.Command { return nil }
