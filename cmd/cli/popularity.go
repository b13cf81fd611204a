package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"image"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu/workload/head"
	"github.com/vremu/vremu/emu/workload/saliency"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

type popularityOptions struct {
	picture, tiles, viewport string
	fov                      float64
	trace                    head.Options
	asJSON                   bool
}

type popularityReport struct {
	Format    head.Format       `json:"format"`
	Fitted    int               `json:"viewers_fitted"`
	HeldOut   int               `json:"viewers_held_out"`
	Duration  float64           `json:"duration_s"`
	Rows      int               `json:"rows"`
	Columns   int               `json:"columns"`
	Mean      content.Degrees   `json:"latitude_mean_deg"`
	Deviation content.Degrees   `json:"latitude_deviation_deg"`
	Choquet   *saliency.Choquet `json:"choquet"`
	Latitude  saliency.Score    `json:"latitude"`
	Fused     *saliency.Score   `json:"fused"`
	Learned   saliency.Score    `json:"learned"`
	Warnings  []string          `json:"warnings,omitempty"`
}

func init() { subcommands = append(subcommands, newPopularityCommand) }

func newPopularityCommand() *cobra.Command {
	var options popularityOptions
	command := &cobra.Command{
		Use:   "popularity TRACES",
		Short: "Measure how well the popularity of tiles can be predicted for recorded viewers",
		Long: "Fit each predictor of tile popularity to half of the viewers, and report its rank correlation with the\n" +
			"other half. TRACES is a head trace, or a folder of them, with two or more viewers of one video.",
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			report, err := options.evaluate(command.Context(), args[0])
			if err != nil {
				return err
			}
			for _, warning := range report.Warnings {
				fmt.Fprintln(command.ErrOrStderr(), "warning:", warning)
			}
			if options.asJSON {
				return json.NewEncoder(command.OutOrStdout()).Encode(report)
			}
			_, err = fmt.Fprint(command.OutOrStdout(), report)
			return err
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&options.picture, "picture", "", "an equirectangular frame of the video, in this image `file`")
	flags.StringVar(&options.tiles, "tiles", "8x10", "the tiling, as `ROWSxCOLUMNS`")
	flags.StringVar(&options.viewport, "viewport", "1200x1080", "the viewport, as `WIDTHxHEIGHT`")
	flags.Float64Var(&options.fov, "fov", 90, "the horizontal field of view in `degrees`")
	flags.StringVar(&options.trace.Columns, "columns", "", "the `mapping` of a CSV, as in time_s=1,yaw_deg=2,pitch_deg=3,viewer=4")
	flags.BoolVar(&options.asJSON, "json", false, "print the report as JSON")
	return command
}

func (o popularityOptions) catalogue() (content.Catalogue, error) {
	catalogue := content.Catalogue{Kind: content.Tiles, Levels: []content.Resolution{{Width: 3840, Height: 1920}}}
	for _, flag := range []struct {
		name, text    string
		most          int
		first, second *int
	}{
		{"tiles", o.tiles, 64, &catalogue.Rows, &catalogue.Columns},
		{"viewport", o.viewport, 8192, &catalogue.Viewport.Width, &catalogue.Viewport.Height},
	} {
		first, second, _ := strings.Cut(strings.ToLower(flag.text), "x")
		*flag.first, _ = strconv.Atoi(first) // a fault gives a number out of range
		*flag.second, _ = strconv.Atoi(second)
		if min(*flag.first, *flag.second) < 1 || max(*flag.first, *flag.second) > flag.most {
			return catalogue, fmt.Errorf("--%s %q: write two numbers from 1 to %d with an x between them",
				flag.name, flag.text, flag.most)
		}
	}
	if !(o.fov >= 1 && o.fov <= 170) {
		return catalogue, fmt.Errorf("--fov %v: the field of view must be from 1 to 170 degrees", o.fov)
	}
	catalogue.Viewport.FOV = content.Degrees(o.fov)
	return catalogue, nil
}

func (o popularityOptions) evaluate(ctx context.Context, path string) (report popularityReport, err error) {
	catalogue, err := o.catalogue()
	if err != nil {
		return report, usageError{err}
	}
	trace, err := head.Read(path, o.trace)
	if err != nil {
		return report, err
	}
	if len(trace.Viewers) < 2 {
		return report, usageError{fmt.Errorf("%s has one viewer, so none can be held out; give a folder of several, "+
			"or map a viewer column", path)}
	}
	warnings, duration := trace.Warnings, trace.Duration
	for _, viewer := range trace.Viewers {
		duration = min(duration, viewer.Duration())
	}
	if duration < trace.Duration*9/10 {
		warnings = append(warnings, fmt.Sprintf("only the first %.1f s of %.1f s are used, as the shortest viewing ends there",
			duration.Seconds(), trace.Duration.Seconds()))
	}
	var panorama *image.YCbCr
	if o.picture != "" {
		picture, err := readSynthImage(o.picture)
		if err != nil {
			return report, usageError{fmt.Errorf("--picture: %w", err)}
		}
		if size := picture.Bounds().Size(); 2*size.X < 3*size.Y || 2*size.X > 5*size.Y {
			warnings = append(warnings, fmt.Sprintf("the picture is %dx%d, but is taken to span 360 by 180 degrees", size.X, size.Y))
		}
		panorama = media.ToYCbCr(picture)
	}
	result, err := saliency.Evaluate(ctx, catalogue, trace.Paths(), duration, panorama)
	return popularityReport{
		Format: trace.Format, Fitted: result.Fitted, HeldOut: result.HeldOut, Duration: duration.Seconds(),
		Rows: catalogue.Rows, Columns: catalogue.Columns, Mean: result.Gaussian.Mean, Deviation: result.Gaussian.Deviation,
		Choquet: result.Choquet, Latitude: result.Latitude, Fused: result.Fused, Learned: result.Learned, Warnings: warnings,
	}, err
}

func (r popularityReport) String() string {
	figure := func(correlation *float64) string {
		if correlation == nil {
			return "undefined"
		}
		return fmt.Sprintf("%.3f", *correlation)
	}
	const columns = "%-22s %13s %11s\n"
	line := func(name string, score saliency.Score) string {
		return fmt.Sprintf(columns, name, figure(score.Whole), figure(score.PerSecond))
	}
	text := fmt.Sprintf("Viewers: %d fitted, %d held out; %.1f s; %d rows by %d columns of tiles.\n\n",
		r.Fitted, r.HeldOut, r.Duration, r.Rows, r.Columns)
	text += fmt.Sprintf(columns, "Rank correlation", "whole viewing", "per second") + line("latitude alone", r.Latitude)
	note := "Add --picture with a frame of the video for the fused prediction."
	if r.Fused != nil {
		text += line("picture and latitude", *r.Fused)
		note = "The picture's score means something only if it is from the video that these viewers watched."
	}
	return text + line("learned from traces", r.Learned) + "\n" + note + "\n"
}
