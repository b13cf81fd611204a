package cli

import (
	"fmt"

	"github.com/spf13/cobra"
)

func init() { subcommands = append(subcommands, newValidateCommand) }

func newValidateCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "validate NAME|FILE",
		Short: "Check a scenario without running it",
		Args:  oneScenario,
	}
	load := addScenarioFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := load(args[0])
		if err != nil {
			return err
		}
		printWarnings(command.ErrOrStderr(), s.Warnings())
		verdict := fmt.Sprintf("%s is valid (nodes: %d, links: %d, scheme: %s)",
			args[0], len(s.Nodes), len(s.Links), s.Scheme.Name)
		if err := s.Runnable(); err != nil {
			verdict += ", but vremu run cannot run it:\n" + err.Error()
		}
		_, err = fmt.Fprintln(command.OutOrStdout(), verdict)
		return err
	}
	return command
}
