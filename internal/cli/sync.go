package cli

import "github.com/spf13/cobra"

func (b Backend) syncCommands() []*cobra.Command { return nil }
