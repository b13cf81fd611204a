package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/topologies"
)

func init() { subcommands = append(subcommands, newListCommand) }

func newListCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the built-in topologies and the schemes",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			builtIn, err := listTopologies()
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(command.OutOrStdout(), "%s\n\n%s\n", builtIn, listSchemes())
			return err
		},
	}
}

func listTopologies() (string, error) {
	listing := newListing("Topology", "Content", "Scheme", "Description")
	for _, name := range topologies.Names() {
		s, err := scenario.Load(name, scenario.Options{})
		if err != nil {
			return "", err
		}
		listing.AppendRow(table.Row{name, s.Content.Kind, s.Scheme.Name, wrap(s.Description)})
	}
	return listing.Render(), nil
}

func listSchemes() string {
	listing := newListing("Scheme", "Content", "Description and settings")
	for _, definition := range scheme.All() {
		var kinds []string
		for _, kind := range definition.Kinds {
			kinds = append(kinds, string(kind))
		}
		lines := []string{wrap(definition.Summary)}
		for _, option := range definition.Options {
			setting := fmt.Sprintf("scheme.%s (default %s): %s", option.Name, option.Default, option.Summary)
			lines = append(lines, wrap(setting))
		}
		listing.AppendRow(table.Row{definition.Name, cmp.Or(strings.Join(kinds, ", "), "any"), strings.Join(lines, "\n")})
	}
	return listing.Render()
}

func newListing(header ...any) table.Writer {
	listing := table.NewWriter()
	listing.Style().Options = table.OptionsNoBordersAndSeparators
	listing.Style().Box.PaddingLeft, listing.Style().Box.PaddingRight = "", "  "
	listing.SuppressTrailingSpaces()
	listing.AppendHeader(header)
	return listing
}

func wrap(description string) string {
	const width = 72
	return text.WrapSoft(strings.TrimSpace(description), width)
}
