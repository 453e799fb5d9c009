package cli

import "github.com/spf13/cobra"

func (b Backend) operationsCommands() []*cobra.Command { return nil }
