package cli

import (
	"github.com/spf13/cobra"

	"github.com/vremu/vremu/docs"
	"github.com/vremu/vremu/emu/scenario"
)

func init() { subcommands = append(subcommands, newSchemaCommand) }

func newSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of scenario files, for an editor",
		Long: "Print the JSON Schema of scenario files. An editor with the YAML language server uses it for a file that starts with\n" +
			"  # yaml-language-server: $schema=scenario.schema.json",
		Example: "  vremu schema > scenario.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := command.OutOrStdout().Write(scenario.JSONSchema(docs.Describe))
			return err
		},
	}
}
