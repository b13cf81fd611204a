package media

import (
	"fmt"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/scene"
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
)

// Config says what media a run uses.
type Config struct {
	Catalogue content.Catalogue
	// Pool is how many scenes are really rendered and encoded. Segments share them in turn.
	Pool int
	// Quality is the codec's, from 1 to 100.
	Quality int
	Seed    uint64
}

// Validate reports why [NewLibrary] would refuse the configuration. It does no work on pixels.
func (c Config) Validate() error {
	catalogue := c.Catalogue
	switch {
	case catalogue.Kind != content.Views && catalogue.Kind != content.Ladder:
		return fmt.Errorf("content of kind %q has no media: use %s or %s", catalogue.Kind, content.Views, content.Ladder)
	case min(catalogue.Videos, catalogue.Segments, catalogue.Rows, catalogue.Columns, len(catalogue.Levels)) < 1:
		return fmt.Errorf("the catalogue is empty: it has %d videos, %d segments, %d rows, %d columns and %d levels",
			catalogue.Videos, catalogue.Segments, catalogue.Rows, catalogue.Columns, len(catalogue.Levels))
	case max(catalogue.Rows, catalogue.Columns, len(catalogue.Levels)) > maxIndex:
		return fmt.Errorf("a catalogue has at most %d rows, columns or levels", maxIndex)
	case catalogue.Kind == content.Views && len(catalogue.Levels) > 1:
		return fmt.Errorf("views have one frame size, not %d", len(catalogue.Levels))
	case c.Pool < 1:
		return fmt.Errorf("pool is %d: it must hold at least one scene", c.Pool)
	case c.Quality < 1 || c.Quality > 100:
		return fmt.Errorf("quality is %d: it must be from 1 to 100", c.Quality)
	}
	for _, size := range catalogue.Levels {
		odd := size.Width%2 != 0 || size.Height%2 != 0
		if odd || min(size.Width, size.Height) < minSide || max(size.Width, size.Height) > maxSide {
			return fmt.Errorf("frame size %s: width and height must be even, from %d to %d", size, minSide, maxSide)
		}
	}
	return c.checkCost()
}

func (c Config) checkCost() error {
	views := float64(c.scenes()) * float64(c.Catalogue.Rows) * float64(c.Catalogue.Columns)
	frames := views * float64(len(c.Catalogue.Levels))
	var pixels float64
	for _, size := range c.Catalogue.Levels {
		pixels += views * float64(size.Pixels())
	}
	// An estimate, on the high side for all but tiny frames. The size of a JPEG climbs steeply at the highest qualities.
	bytesPerPixel := 0.1 + 8/float64(108-c.Quality)
	memory := pixels*bytesPerPixel + frames*float64(frameOverhead) + float64(c.scenes())*float64(sceneOverhead)
	if pixels > maxPoolPixels || memory > float64(maxPoolSize) {
		return fmt.Errorf("a pool of %d scenes is %.0f frames, %.1f gigapixels and about %.1f GB, but the limits are "+
			"%.0f gigapixels and %d GB: lower the pool, the number of views or the frame size",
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
