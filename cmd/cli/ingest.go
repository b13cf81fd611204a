package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

type ingestOptions struct {
	out, grid, size string
	ladder          []string
	wanted          media.SourceInfo
}

func init() { subcommands = append(subcommands, newIngestCommand) }

func newIngestCommand() *cobra.Command {
	var options ingestOptions
	command := &cobra.Command{
		Use:   "ingest VIDEO --out DIR",
		Short: "Turn your 360-degree video or picture into tiles, layers and a ladder",
		Long: "Turn an equirectangular video or picture into tiles, layers and a ladder that a scenario can name.\n\n" +
			"The first frame of each segment stands for it. JPEG and PNG pictures make one segment and need no other\n" +
			"tool; video needs ffmpeg. Inputs have at most 16384x8192 pixels.",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || options.out == "" {
				return errors.New("ingest takes one video or picture, and --out with a new folder")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error { return options.ingest(command, args[0]) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&options.out, "out", "", "write to this new `folder`")
	flags.StringVar(&options.grid, "grid", "4x6", "the tiles, as `ROWSxCOLUMNS`")
	flags.StringVar(&options.size, "size", "", "the panorama's `WIDTHxHEIGHT` (default the input's width, at 2:1)")
	flags.IntVar(&options.wanted.Layers, "layers", 2, "the `number` of layers of a tile, 1 or 2")
	flags.StringSliceVar(&options.ladder, "ladder", nil,
		"the rungs' `sizes`, largest first, as in 1920x960,1280x640 (default the panorama, a half and a quarter)")
	flags.DurationVar(&options.wanted.SegmentDuration, "segment", time.Second, "the length of a segment")
	flags.IntVar(&options.wanted.Segments, "max-segments", 60, "take at most this `number` of segments")
	flags.StringVar(&options.wanted.Codec, "codec", "jpeg", "the codec's `name`: jpeg, or with ffmpeg h264 or hevc")
	flags.IntVar(&options.wanted.Quality, "quality", 80, "the codec's quality, a `number` from 1 to 100")
	return command
}

func (o ingestOptions) ingest(command *cobra.Command, input string) error {
	wanted, err := o.parse()
	if err != nil {
		return usageError{err}
	}
	made, err := media.Ingest(command.Context(), input, o.out, wanted, func(segments int) {
		if segments%10 == 0 {
			command.PrintErrf("%d segments done\n", segments)
		}
	})
	if _, bad := errors.AsType[media.InputError](err); bad {
		return usageError{err}
	} else if errors.Is(err, context.Canceled) {
		return fmt.Errorf("interrupted, so %s was not kept", o.out)
	} else if err != nil {
		return err
	}
	if math.Abs(made.Aspect-2) > 0.05 {
		command.PrintErrf("The input is %.2f:1, not 2:1. It was taken to show one whole sphere.\n", made.Aspect)
	}
	if made.Cut {
		command.PrintErrf("The video goes on after %d segments: raise --max-segments to take more.\n", made.Segments)
	}
	_, err = fmt.Fprintf(command.OutOrStdout(),
		"Written to %s\nsegments  %d of %s\npanorama  %s\ntiles     %dx%d\n"+
			"layers    %d\nladder    %s\ncodec     %s at quality %d\n",
		o.out, made.Segments, made.SegmentDuration, made.Panorama, made.Rows, made.Columns, made.Layers,
		strings.Trim(fmt.Sprint(made.Ladder), "[]"), made.Codec, made.Quality)
	return err
}

func (o ingestOptions) parse() (media.SourceInfo, error) {
	var faults []error
	pair := func(flag, text, example string) (int, int) {
		before, after, _ := strings.Cut(strings.ToLower(strings.TrimSpace(text)), "x")
		first, firstErr := strconv.Atoi(before)
		second, secondErr := strconv.Atoi(after)
		if firstErr != nil || secondErr != nil || min(first, second) < 1 {
			faults = append(faults, fmt.Errorf("--%s %q: give two numbers above 0, as in %s", flag, text, example))
		}
		return first, second
	}
	wanted := o.wanted
	wanted.Rows, wanted.Columns = pair("grid", o.grid, "4x6")
	if o.size != "" {
		wanted.Panorama.Width, wanted.Panorama.Height = pair("size", o.size, "2048x1024")
	}
	for _, rung := range o.ladder {
		width, height := pair("ladder", rung, "1280x640")
		wanted.Ladder = append(wanted.Ladder, content.Resolution{Width: width, Height: height})
	}
	return wanted, errors.Join(faults...)
}
