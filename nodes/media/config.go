package media

import (
	"cmp"
	"errors"
	"fmt"
	"image"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/codec"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/scene"
	"github.com/vremu/vremu/nodes/media/internal/tiling"
)

// The limits of a library.
const (
	minSide, maxSide = 16, 8192
	// maxIndex bounds rows, columns and levels, which a payload holds in 16 bits.
	maxIndex = 1 << 16
	// maxPoolPixels is a few minutes of rendering on one core.
	maxPoolPixels = 4e9
	maxPoolSize   = 2 * unit.GB
	// What a scene and a frame cost however small the frame is.
	sceneOverhead = 360 * unit.KB
	frameOverhead = 1 * unit.KB
	maxLayers     = 2
	// A flat picture cannot reach 180 degrees.
	minFOV, maxFOV content.Degrees = 1, 170
)

const builtInCodec = "jpeg"

// Config says what media a run uses.
type Config struct {
	Catalogue content.Catalogue
	// Pool is how many scenes are really rendered and encoded. Segments share them in turn.
	// With a Source it is not used: the pool is the folder's segments.
	Pool int
	// Quality is the codec's, from 1 to 100.
	Quality int
	Seed    uint64
	// Codec is "jpeg", "h264" or "hevc". If it is empty, it is that of the Source, or else JPEG.
	Codec string
	// Source is a folder that [Ingest] wrote, or empty for the built-in scenes.
	Source string
	// Sizes, if set, has one entry per level. Every payload of that level is padded to it with checksummed filler.
	Sizes []unit.Size
	// SizeOf, if set in place of Sizes, gives each item a size of its own. Payloads are then padded at each use.
	SizeOf func(content.Item) unit.Size
}

// Validate reports why [NewLibrary] would refuse the configuration. It does no work on pixels.
func (c Config) Validate() error {
	c, err := c.resolve()
	if err != nil {
		return err
	}
	return c.check()
}

// check validates a configuration that has been resolved.
func (c Config) check() error {
	catalogue := c.Catalogue
	switch {
	case catalogue.Kind != content.Views && catalogue.Kind != content.Ladder && catalogue.Kind != content.Tiles:
		return fmt.Errorf("content of kind %q has no media: use %s, %s or %s",
			catalogue.Kind, content.Views, content.Ladder, content.Tiles)
	case min(catalogue.Videos, catalogue.Segments, catalogue.Rows, catalogue.Columns, len(catalogue.Levels)) < 1:
		return fmt.Errorf("the catalogue is empty: it has %d videos, %d segments, %d rows, %d columns and %d levels",
			catalogue.Videos, catalogue.Segments, catalogue.Rows, catalogue.Columns, len(catalogue.Levels))
	case max(catalogue.Rows, catalogue.Columns, len(catalogue.Levels)) > maxIndex:
		return fmt.Errorf("a catalogue has at most %d rows, columns or levels", maxIndex)
	case catalogue.Kind == content.Views && len(catalogue.Levels) > 1:
		return fmt.Errorf("views have one frame size, not %d", len(catalogue.Levels))
	case c.Pool < 1:
		return fmt.Errorf("pool is %d: it must hold at least one scene", c.Pool)
	case len(c.Sizes) > 0 && c.SizeOf != nil:
		return errors.New("sizes are given both by level and by item")
	case len(c.Sizes) > 0 && len(c.Sizes) != len(catalogue.Levels):
		return fmt.Errorf("there are %d payload sizes for %d levels: give one for each", len(c.Sizes), len(catalogue.Levels))
	}
	if _, err := codec.New(c.Codec, c.Quality); err != nil {
		return err
	}
	for _, size := range catalogue.Levels {
		if err := checkSize("frame", size); err != nil {
			return err
		}
	}
	for level, size := range c.Sizes {
		if size < 1 {
			return fmt.Errorf("the payload size of level %d is %s: it must be above 0", level, size)
		}
	}
	if catalogue.Kind == content.Tiles {
		if err := checkTiles(catalogue); err != nil {
			return err
		}
	}
	return c.checkCost()
}

func checkSize(of string, size content.Resolution) error {
	odd := size.Width%2 != 0 || size.Height%2 != 0
	if odd || min(size.Width, size.Height) < minSide || max(size.Width, size.Height) > maxSide {
		return fmt.Errorf("%s size %s: width and height must be even, from %d to %d", of, size, minSide, maxSide)
	}
	return nil
}

func checkTiles(c content.Catalogue) error {
	panorama := c.Levels[0]
	switch {
	case len(c.Levels) > maxLayers:
		return fmt.Errorf("tiles have 1 or %d layers, not %d", maxLayers, len(c.Levels))
	case c.Levels[len(c.Levels)-1] != panorama:
		return fmt.Errorf("the layers of tiles have one size, not %s and %s", panorama, c.Levels[1])
	case !(c.Viewport.FOV >= minFOV && c.Viewport.FOV <= maxFOV):
		return fmt.Errorf("the field of view is %g degrees: it must be from %g to %g", c.Viewport.FOV, minFOV, maxFOV)
	}
	return cmp.Or(checkGrid(c.Rows, c.Columns, panorama), checkSize("viewport", c.Viewport.Resolution))
}

func checkGrid(rows, columns int, panorama content.Resolution) error {
	if min(rows, columns) < 1 || rows > panorama.Height/2 || columns > panorama.Width/2 || rows*columns > maxIndex {
		return fmt.Errorf("a panorama of %s cannot have %d rows and %d columns: it has from 1 to %d tiles, "+
			"of at least 2x2 pixels", panorama, rows, columns, maxIndex)
	}
	return nil
}

func (c Config) checkCost() error {
	views := float64(c.scenes()) * float64(c.Catalogue.Rows) * float64(c.Catalogue.Columns)
	frames := views * float64(len(c.Catalogue.Levels))
	var pixels, padded float64
	for level, size := range c.Catalogue.Levels {
		if c.Catalogue.Kind == content.Tiles {
			size = resolution(c.codedSize(level))
		}
		pixels += views * float64(size.Pixels())
	}
	for _, size := range c.Sizes {
		padded += views * float64(size)
	}
	// An estimate, on the high side for all but tiny frames. The size of a JPEG climbs steeply at the highest qualities.
	bytesPerPixel := 0.1 + 8/float64(108-c.Quality)
	memory := max(pixels*bytesPerPixel, padded) + frames*float64(frameOverhead) + float64(c.scenes())*float64(sceneOverhead)
	if c.Source != "" && padded == 0 {
		return nil // nothing is rendered, and the files are counted as they are read
	}
	if pixels > maxPoolPixels || memory > float64(maxPoolSize) {
		return fmt.Errorf("a pool of %d scenes is %.0f frames, %.1f gigapixels and about %.1f GB, but the limits are "+
			"%.0f gigapixels and %d GB: lower the pool, the number of views or the size of frames or payloads",
			c.scenes(), frames, pixels/1e9, memory/float64(unit.GB), maxPoolPixels/1e9, maxPoolSize/unit.GB)
	}
	return nil
}

// scenes returns how many scenes of the pool some segment shows.
func (c Config) scenes() int {
	if float64(c.Catalogue.Videos)*float64(c.Catalogue.Segments) < float64(c.Pool) {
		return c.Catalogue.Videos * c.Catalogue.Segments
	}
	return c.Pool
}

// identity returns the picture of the pool that stands for an item.
func (c Config) identity(item content.Item) container.Identity {
	return container.Identity{
		Scene: (item.Video*c.Catalogue.Segments + item.Segment) % c.Pool,
		Row:   item.Row, Column: item.Column, Level: item.Level,
	}
}

func (c Config) camera(id container.Identity) scene.Camera {
	return scene.Rig{Rows: c.Catalogue.Rows, Columns: c.Catalogue.Columns, Wrap: c.Catalogue.Wrap}.Camera(id.Row, id.Column)
}

func (c Config) layout() tiling.Layout {
	return tiling.New(c.Catalogue.Levels[0], c.Catalogue.Rows, c.Catalogue.Columns)
}

// codedSize returns the size of the pictures in a level's payloads. A base that has an enhancement is halved.
func (c Config) codedSize(level int) image.Point {
	switch {
	case c.Catalogue.Kind != content.Tiles:
		return point(c.Catalogue.Levels[level])
	case level < len(c.Catalogue.Levels)-1:
		return c.layout().Size.Div(2)
	}
	return c.layout().Size
}

// marshal returns the payload of an item's frame, padded to its level's size if there is one.
func (c Config) marshal(frame container.Frame) ([]byte, error) {
	if len(c.Sizes) > 0 {
		encoded, stated := unit.Size(frame.Size()), c.Sizes[frame.Level]
		if encoded > stated {
			return nil, fmt.Errorf("the payload size of level %d is %s, but a picture really takes %s: "+
				"raise the size, or lower the resolution or the quality", frame.Level, stated, encoded)
		}
		frame.Filler += int(stated - encoded)
	}
	return frame.Marshal(), nil
}

func point(size content.Resolution) image.Point { return image.Pt(size.Width, size.Height) }

func resolution(size image.Point) content.Resolution {
	return content.Resolution{Width: size.X, Height: size.Y}
}
