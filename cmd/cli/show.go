package cli

import "github.com/spf13/cobra"

func init() { subcommands = append(subcommands, newShowCommand) }

func newShowCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "show NAME|FILE",
		Short:   "Print a scenario in the long form, with every default",
		Example: "  vremu show quickstart --set cells.count=3 > mine.yaml",
		Args:    oneScenario,
	}
	load := addScenarioFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := load(args[0])
		if err != nil {
			return err
		}
		_, err = command.OutOrStdout().Write(s.YAML())
		return err
	}
	return command
}
