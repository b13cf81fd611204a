package media

import (
	"cmp"
	"fmt"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/codec"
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

func (stills) Check(c Config) error {
	catalogue := c.Catalogue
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
	if catalogue.Kind.Has(content.Viewports) {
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
		if c.Catalogue.Kind.Has(content.Viewports) {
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
