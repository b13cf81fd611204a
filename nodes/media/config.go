package media

import (
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/scene"
	"github.com/vremu/vremu/nodes/media/internal/tiling"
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
	// Source is what the kind's [Format] reads. For a built-in kind it is a folder that [Ingest] wrote, or empty for
	// the built-in scenes.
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
	case !slices.Contains(content.Kinds(), catalogue.Kind):
		return fmt.Errorf("content of kind %q has no media: use %s", catalogue.Kind, kindsInWords())
	case min(catalogue.Videos, catalogue.Segments, catalogue.Rows, catalogue.Columns, len(catalogue.Levels)) < 1:
		return fmt.Errorf("the catalogue is empty: it has %d videos, %d segments, %d rows, %d columns and %d levels",
			catalogue.Videos, catalogue.Segments, catalogue.Rows, catalogue.Columns, len(catalogue.Levels))
	case max(catalogue.Rows, catalogue.Columns, len(catalogue.Levels)) > maxIndex:
		return fmt.Errorf("a catalogue has at most %d rows, columns or levels", maxIndex)
	case catalogue.Kind.Has(content.Synthesis) && len(catalogue.Levels) > 1:
		return fmt.Errorf("views have one frame size, not %d", len(catalogue.Levels))
	case c.Pool < 1:
		return fmt.Errorf("pool is %d: it must hold at least one scene", c.Pool)
	case len(c.Sizes) > 0 && c.SizeOf != nil:
		return errors.New("sizes are given both by level and by item")
	case len(c.Sizes) > 0 && len(c.Sizes) != len(catalogue.Levels):
		return fmt.Errorf("there are %d payload sizes for %d levels: give one for each", len(c.Sizes), len(catalogue.Levels))
	}
	return FormatOf(catalogue.Kind).Check(c)
}

func kindsInWords() string {
	kinds := content.Kinds()
	words := string(kinds[0])
	for _, kind := range kinds[1 : len(kinds)-1] {
		words += ", " + string(kind)
	}
	return words + " or " + string(kinds[len(kinds)-1])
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
	case !c.Catalogue.Kind.Has(content.Viewports):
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
