package cli

import "github.com/spf13/cobra"

func (b Backend) importCommands() []*cobra.Command { return nil }
