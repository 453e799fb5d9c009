package cli

import "github.com/spf13/cobra"

func (b Backend) directoryCommands() []*cobra.Command { return nil }
