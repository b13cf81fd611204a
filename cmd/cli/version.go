package cli

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
)

func init() { subcommands = append(subcommands, newVersionCommand) }

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version, as results record it",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(command.OutOrStdout(), "vremu version", versionText())
			return err
		},
	}
}

func versionText() string {
	return fmt.Sprintf("%s (%s, %s/%s)", emu.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
