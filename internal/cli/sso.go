package cli

import "github.com/spf13/cobra"

func (b Backend) ssoCommands() []*cobra.Command { return nil }
