package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu/workload/head"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/trace"
)

func init() { subcommands = append(subcommands, newInspectCommand) }

// inspected is what inspect --json prints.
type inspected struct {
	Kind    string  `json:"kind"`
	Format  string  `json:"format"`
	Seconds float64 `json:"duration_s"`
	*inspectedLink
	Viewers  int      `json:"viewers,omitempty"`
	Reading  string   `json:"reading"`
	Warnings []string `json:"warnings"`
}

type inspectedLink struct {
	Mean          float64 `json:"mean_mbit_s"`
	Samples       int     `json:"samples"`
	LongestOutage float64 `json:"longest_outage_s"`
}

func newInspectCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "inspect FILE",
		Short:   "Say what a link trace or head trace is read as",
		Example: "  vremu inspect lte.down\n  vremu inspect poses.csv --columns 'time_ms=t, yaw_deg=yaw, pitch_deg=pitch'",
		Args:    cobra.ExactArgs(1),
	}
	var options head.Options
	command.Flags().StringVar(&options.Columns, "columns", "", "read a head trace through this column `mapping`")
	asJSON := command.Flags().Bool("json", false, "print JSON")
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := options.Validate(); err != nil {
			return usageError{fmt.Errorf("--columns: %w", err)}
		}
		found, err := inspect(args[0], options)
		if err != nil {
			return err
		}
		printWarnings(command.ErrOrStderr(), found.Warnings)
		if *asJSON {
			found.Warnings = append([]string{}, found.Warnings...)
			return printIndented(command.OutOrStdout(), found)
		}
		_, err = io.WriteString(command.OutOrStdout(), found.String())
		return err
	}
	return command
}

func inspect(path string, options head.Options) (inspected, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return describeHead(head.Read(path, options))
	}
	text, err := textfile.Read(path, max(head.MaxFileSize, trace.MaxFileSize))
	if err != nil {
		return inspected{}, err
	}
	if options.Columns != "" || head.Sniff(text) {
		return describeHead(head.Parse(path, text, options))
	}
	link, err := trace.Parse(path, text)
	if unknown, ok := errors.AsType[*textfile.Error](err); ok && errors.Is(err, trace.ErrUnknownFormat) {
		unknown.Fix += "; if it is a head trace, name its columns with --columns"
	}
	if err != nil {
		return inspected{}, err
	}
	return inspected{
		Kind: "link", Format: string(link.Format), Seconds: link.Duration.Seconds(), Reading: link.Reading, Warnings: link.Warnings,
		inspectedLink: &inspectedLink{Mean: link.Mean().Mbit(), Samples: link.Samples, LongestOutage: link.LongestOutage().Seconds()},
	}, nil
}

func describeHead(t *head.Trace, err error) (inspected, error) {
	if err != nil {
		return inspected{}, err
	}
	return inspected{
		Kind: "head", Format: string(t.Format), Seconds: t.Duration.Seconds(), Viewers: len(t.Viewers),
		Reading: t.Axes, Warnings: t.Warnings,
	}, nil
}

func (i inspected) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "Format:         %s (a %s trace)\nDuration:       %.6g s\n", i.Format, i.Kind, i.Seconds)
	if i.inspectedLink != nil {
		fmt.Fprintf(&text, "Samples:        %d\nMean rate:      %.4g Mbit/s\nLongest outage: %.6g s\n", i.Samples, i.Mean, i.LongestOutage)
	} else {
		fmt.Fprintf(&text, "Viewers:        %d\n", i.Viewers)
	}
	fmt.Fprintf(&text, "Read as:        %s\n", i.Reading)
	return text.String()
}

func printWarnings(out io.Writer, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(out, "Warning:", warning)
	}
}

func printIndented[V any](out io.Writer, value V) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
