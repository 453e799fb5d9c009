package cli

import "github.com/spf13/cobra"

func (b Backend) mfaCommands() []*cobra.Command { return nil }
