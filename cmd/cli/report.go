package cli

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu/report"
)

func init() { subcommands = append(subcommands, newReportCommand) }

func newReportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "report DIR",
		Short: "Write the HTML report and the plots of a saved run or sweep",
		Long: "Write report.html, and each plot as SVG and PDF under plots/, in the folder of a run or a sweep.\n" +
			"vremu run and vremu sweep do this themselves. Use it for one run of a sweep, or a sweep that is under way.",
		Example: "  vremu report runs/mine",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := report.Write(args[0]); err != nil {
				return err
			}
			_, err := fmt.Fprintln(command.OutOrStdout(), filepath.Join(args[0], report.PageFile))
			return err
		},
	}
}

// reportSaved writes the report of a result that is safely saved, and says where both are. A report that fails is only
// a warning.
func reportSaved(stderr io.Writer, folder string) {
	fmt.Fprintln(stderr, "Saved in", folder)
	if err := report.Write(folder); err != nil {
		fmt.Fprintf(stderr, "Warning: the result is saved, but its report is not: %v\nvremu report tries again.\n", err)
		return
	}
	fmt.Fprintln(stderr, "Report:", filepath.Join(folder, report.PageFile))
}
