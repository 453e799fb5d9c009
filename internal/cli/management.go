package cli

import "github.com/spf13/cobra"

func (b Backend) managementCommands() []*cobra.Command { return nil }
