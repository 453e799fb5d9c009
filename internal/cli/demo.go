package cli

import "github.com/spf13/cobra"

func (b Backend) demoCommands() []*cobra.Command { return nil }
