package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/draw"
	_ "image/jpeg" // an input format
	"image/png"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	_ "golang.org/x/image/bmp"  // an input format
	_ "golang.org/x/image/tiff" // an input format

	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/nodes/media"
)

// maxSynthPixels keeps a header from asking for gigabytes.
const maxSynthPixels = 8192 * 8192

// synthInputs are the flags that name images, in the order that [media.SynthesiseImages] takes them.
var synthInputs = [...]struct{ flag, usage string }{
	{"left", "the left view's `file`"},
	{"right", "the right view's `file`"},
	{"left-disparity", "the `file` of the left view's disparity map"},
	{"right-disparity", "the `file` of the right view's disparity map"},
}

type synthOptions struct {
	inputs     [len(synthInputs)]string
	scale      float64
	truth, out string
	asJSON     bool
}

type synthReport struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	// PSNR is null without a truth, and when the lumas are identical, as JSON has no infinity.
	PSNR      *float64 `json:"psnr_db"`
	Identical bool     `json:"identical,omitempty"`
	Out       string   `json:"out,omitempty"`
	// CPU is left out for a picture that JPEG cannot hold.
	CPU *synthCPU `json:"cpu_ms,omitempty"`
}

// synthCPU is the measured time of the same job at a node, in milliseconds.
type synthCPU struct {
	Decode float64 `json:"decode"`
	Kernel float64 `json:"kernel"`
	Encode float64 `json:"encode"`
}

func init() { subcommands = append(subcommands, newSynthCommand) }

func newSynthCommand() *cobra.Command {
	var options synthOptions
	command := &cobra.Command{
		Use:   "synth --left F --right F --left-disparity F --right-disparity F --scale N",
		Short: "Synthesise the view half way between two of your own images",
		Long: "Synthesise the view half way between two rectified images, with the kernel that the nodes use.\n\n" +
			"Images are PNG, JPEG, BMP or TIFF, all of one size. A disparity map is grey, of 8 or 16 bits, and gives\n" +
			"each pixel's full left-to-right disparity; grey 0 is unknown.",
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			report, err := options.synthesise()
			if err != nil {
				return err
			}
			if options.asJSON {
				return json.NewEncoder(command.OutOrStdout()).Encode(report)
			}
			_, err = fmt.Fprintln(command.OutOrStdout(), report)
			return err
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	for i, input := range synthInputs {
		flags.StringVar(&options.inputs[i], input.flag, "", input.usage)
	}
	flags.Float64Var(&options.scale, "scale", 0, "the `number` of grey levels per pixel of disparity")
	flags.StringVar(&options.truth, "truth", "", "report the luma PSNR against the true middle view in this `file`")
	flags.StringVar(&options.out, "out", "", "write the view to this new PNG `file`")
	flags.BoolVar(&options.asJSON, "json", false, "print the report as JSON")
	command.PreRunE = func(*cobra.Command, []string) error {
		var missing []string
		for i, input := range synthInputs {
			if options.inputs[i] == "" {
				missing = append(missing, "--"+input.flag)
			}
		}
		if !flags.Changed("scale") {
			missing = append(missing, "--scale")
		}
		if len(missing) > 0 {
			return fmt.Errorf("synth needs %s", strings.Join(missing, ", "))
		}
		return nil
	}
	return command
}

func (o synthOptions) synthesise() (report synthReport, err error) {
	if o.out != "" && !strings.EqualFold(filepath.Ext(o.out), ".png") {
		return report, usageError{fmt.Errorf("--out %s: the view is written as PNG, so end the name in .png", o.out)}
	}
	var images [len(synthInputs)]image.Image
	for i, input := range synthInputs {
		if images[i], err = readSynthImage(o.inputs[i]); err != nil {
			return report, usageError{fmt.Errorf("--%s: %w", input.flag, err)}
		}
	}
	middle, err := media.SynthesiseImages(images[0], images[1], images[2], images[3], o.scale)
	if err != nil {
		return report, usageError{err}
	}
	report = synthReport{Width: middle.Rect.Dx(), Height: middle.Rect.Dy(), Out: o.out}
	if o.truth != "" {
		truth, err := readSynthImage(o.truth)
		if err != nil {
			return report, usageError{fmt.Errorf("--truth: %w", err)}
		}
		if size := truth.Bounds().Size(); size != middle.Rect.Size() {
			return report, usageError{fmt.Errorf("--truth: %s is %dx%d, but the views are %dx%d",
				o.truth, size.X, size.Y, report.Width, report.Height)}
		}
		psnr := media.PSNR(middle, media.ToYCbCr(truth))
		report.Identical = math.IsInf(psnr, 1)
		if !report.Identical {
			report.PSNR = &psnr
		}
	}
	if decode, kernel, encode, err := media.TimeSynthesis(images[0], images[1], images[2], images[3], o.scale); err == nil {
		report.CPU = &synthCPU{Decode: 1e3 * decode.Seconds(), Kernel: 1e3 * kernel.Seconds(), Encode: 1e3 * encode.Seconds()}
	}
	if o.out != "" {
		err = writeNewPNG(o.out, middle)
	}
	return report, err
}

func (r synthReport) String() string {
	text := fmt.Sprintf("Synthesised the middle view, %dx%d.", r.Width, r.Height)
	if r.CPU != nil {
		text += fmt.Sprintf("\nAs a node's job with JPEG, measured CPU time: decode %.2f ms, kernel %.2f ms, encode %.2f ms.",
			r.CPU.Decode, r.CPU.Kernel, r.CPU.Encode)
	}
	switch {
	case r.Identical:
		text += "\nIts luma is identical to the truth."
	case r.PSNR != nil:
		text += fmt.Sprintf("\nPSNR against the truth: %.2f dB (luma, whole frame).", *r.PSNR)
	case r.Out == "":
		text += "\nAdd --out to keep it, or --truth to measure it."
	}
	if r.Out != "" {
		text += "\nWritten to " + r.Out
	}
	return text
}

func readSynthImage(path string) (image.Image, error) {
	file, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var header bytes.Buffer // kept rather than sought back to, so that the file may be a pipe
	config, _, err := image.DecodeConfig(io.TeeReader(file, &header))
	if err == nil && int64(config.Width)*int64(config.Height) > maxSynthPixels {
		return nil, fmt.Errorf("%s is %dx%d, above the limit of %d pixels",
			path, config.Width, config.Height, maxSynthPixels)
	}
	var picture image.Image
	if err == nil {
		picture, _, err = image.Decode(io.MultiReader(&header, file))
	}
	switch {
	case errors.Is(err, image.ErrFormat):
		return nil, fmt.Errorf("%s is no PNG, JPEG, BMP or TIFF image: convert it to PNG", path)
	case err != nil:
		return nil, fmt.Errorf("%s cannot be decoded: %w", path, err)
	}
	return picture, nil
}

func writeNewPNG(path string, picture image.Image) error {
	eightBit := image.NewRGBA(picture.Bounds())
	draw.Draw(eightBit, eightBit.Rect, picture, eightBit.Rect.Min, draw.Src)
	return writeOut(path, func(file io.Writer) error { return png.Encode(file, eightBit) })
}
