package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/calibration"
	"github.com/vremu/vremu/linkmodel/wholefile"
)

const defaultProfileFile = "calibration.json"

type calibrateOptions struct {
	calibration.Options
	out    string
	asJSON bool
}

// measureProfile is replaced in tests, which cannot afford a calibration.
var measureProfile = calibration.Measure

func init() { subcommands = append(subcommands, newCalibrateCommand) }

func newCalibrateCommand() *cobra.Command {
	var options calibrateOptions
	command := &cobra.Command{
		Use:   "calibrate",
		Short: "Measure what each operation on pixels costs on this host, and write a profile",
		Long: "Measure the CPU time of decoding, synthesis, transcoding, rendering and warping at several sizes, and how\n" +
			"many real-time transcodings run at once. It takes 20 to 90 s for each codec. Keep the host idle.",
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return options.calibrate(command) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&options.out, "out", "",
		"write the profile to this new `file` (default "+defaultProfileFile+", or none with --json)")
	flags.StringSliceVar(&options.Codecs, "codecs", nil,
		"measure only these `codecs` of jpeg, h264 and hevc (default all that work here)")
	flags.StringVar(&options.Name, "name", "", "the `name` by which results know the profile (default the file's)")
	flags.BoolVar(&options.Quick, "quick", false, "take fewer samples and sizes, for a rough profile")
	flags.BoolVar(&options.asJSON, "json", false, "print the profile as JSON instead of a table")
	return command
}

func (o calibrateOptions) calibrate(command *cobra.Command) error {
	switch flags := command.Flags(); {
	case flags.Changed("codecs") && len(o.Codecs) == 0:
		return usageError{errors.New("--codecs needs at least one name")}
	case flags.Changed("out") && o.out == "":
		return usageError{errors.New("--out needs a file name")}
	case o.out == "" && !o.asJSON:
		o.out = defaultProfileFile
	}
	for i, codec := range o.Codecs {
		o.Codecs[i] = strings.ToLower(strings.TrimSpace(codec))
	}
	if err := o.Validate(); err != nil {
		return usageError{fmt.Errorf("--codecs: %w", err)}
	}
	if o.out != "" {
		// Find out now, not after a minute, whether the file can be made.
		if err := checkOut(o.out); err != nil {
			return err
		}
		if o.Name == "" {
			o.Name = strings.TrimSuffix(filepath.Base(o.out), ".json")
		}
	}

	o.Version = emu.Version()
	stdout, stderr := command.OutOrStdout(), command.ErrOrStderr()
	line := newProgressLine(stderr)
	profile, err := measureProfile(command.Context(), o.Options, func(progress calibration.Progress) {
		line.show(emu.Progress{Phase: emu.Phase("measuring " + progress.Codec), Done: progress.Done})
	})
	line.clear()
	if err != nil && command.Context().Err() != nil {
		return errors.New("interrupted: no profile was written")
	} else if err != nil {
		return err
	}
	for _, warning := range profile.Warnings {
		fmt.Fprintln(stderr, "Warning:", warning)
	}
	encoded, err := profile.JSON()
	if err != nil {
		return err
	}
	if o.out != "" {
		if err = wholefile.Create(o.out, func(file io.Writer) error {
			_, err := file.Write(encoded)
			return err
		}); err != nil {
			err = fmt.Errorf("%w; the profile went to standard output instead", err)
		}
	}
	if o.asJSON || err != nil {
		_, printErr := stdout.Write(encoded)
		return errors.Join(err, printErr)
	}
	printProfile(stdout, profile)
	_, err = fmt.Fprintln(stdout, "\nWritten to", o.out)
	return err
}

func printProfile(out io.Writer, p *calibration.Profile) {
	fmt.Fprintf(out, "Measured on %s, %d cores. Frames are intra-only, at quality %d.\n", p.Host.CPU, p.Host.Cores, p.Quality)
	// rows holds one cell for each codec under each label, in the order of first mention.
	var labels []string
	rows := map[string]table.Row{}
	put := func(label, codec, cell string) {
		if rows[label] == nil {
			labels, rows[label] = append(labels, label), append(table.Row{label}, make(table.Row, len(p.Codecs()))...)
		}
		rows[label][1+slices.Index(p.Codecs(), codec)] = cell
	}
	flush := func(title string) {
		writer, header := table.NewWriter(), table.Row{title}
		var columns []table.ColumnConfig
		for i, codec := range p.Codecs() {
			header = append(header, codec)
			columns = append(columns, table.ColumnConfig{Number: i + 2, Align: text.AlignRight, AlignHeader: text.AlignRight})
		}
		writer.Style().Options, writer.Style().Format.Header = table.OptionsNoBordersAndSeparators, text.FormatDefault
		writer.SetColumnConfigs(columns)
		writer.AppendHeader(header)
		for _, label := range labels {
			writer.AppendRow(rows[label])
		}
		fmt.Fprintf(out, "\n%s\n", writer.Render())
		labels = nil
	}

	const view, viewport = 640 * 360, 1200 * 1080
	for _, example := range []struct {
		label string
		work  calibration.Work
	}{
		{"decode 640x360", calibration.Work{Op: calibration.Decode, InputPixels: view}},
		{"synthesise 640x360", calibration.Work{Op: calibration.Synthesise, OutputPixels: view}},
		{"transcode 720p to 360p", calibration.Work{Op: calibration.Transcode, InputPixels: 4 * view, OutputPixels: view}},
		{"render 1200x1080 from 12 tiles of 480x480", calibration.Work{
			Op: calibration.Render, InputPixels: 12 * 480 * 480, OutputPixels: viewport, Inputs: 12,
		}},
		{"draw the same", calibration.Work{Op: calibration.Draw, InputPixels: 12 * 480 * 480, OutputPixels: viewport, Inputs: 12}},
		{"compose 1200x1080", calibration.Work{Op: calibration.Compose, InputPixels: viewport, OutputPixels: viewport, Inputs: 1}},
		{"warp 1200x1080", calibration.Work{Op: calibration.Warp, OutputPixels: viewport}},
	} {
		for _, example.work.Codec = range p.Codecs() {
			var worst float64
			for _, point := range p.Costs {
				if point.HeldOut && point.Op == example.work.Op && point.Codec == example.work.Codec {
					worst = max(worst, math.Abs(float64(point.FitError)))
				}
			}
			cost, _ := p.Cost(example.work) // a fresh profile has every operation
			put(example.label, example.work.Codec, fmt.Sprintf("%.1f (%2.0f%%)", 1000*cost.Seconds(), 100*worst))
		}
	}
	flush("Fitted CPU ms (worst error at held-out sizes)")
	for _, t := range p.Transcodings {
		put(fmt.Sprintf("%dp to %dp", t.From, t.To), t.Codec, fmt.Sprintf("%.1f", t.RealTime))
	}
	flush("Transcodings at 30 frames/s, on all cores")
}
