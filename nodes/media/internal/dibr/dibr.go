// Package dibr synthesises a view from two others and their depth (depth-image-based rendering).
//
// Each row goes through these steps, in fixed point:
//
//	widen   grow the foreground of each depth map by a pixel, so that mixed outline pixels travel with it
//	warp    move each depth map to the wanted view; the nearest surface wins
//	merge   close cracks, and choose for each pixel its depth and how much each reference counts
//	blend   fetch each pixel from both references with a cubic filter, at an eighth of a pixel
//	fill    continue the background into what neither reference saw
//	soften  blur luma across depth edges, as a lens does
//
// Cameras in a column are handled by transposing the pictures on the way in and out.
package dibr

import (
	"bytes"
	"image"
	"math"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// Axis is the direction of the line on which the three cameras stand.
type Axis bool

// The axes.
const (
	Horizontal Axis = false
	Vertical   Axis = true
)

// MaxParallax is the largest parallax, of either sign, that the fixed-point arithmetic holds.
const MaxParallax = 64

const (
	// stepBits is the precision of a parallax.
	stepBits = 16
	// fullWeight is the weight of the first reference where it alone counts.
	fullWeight = 64
	// sameSurface is how many pixels two disparities between the references may differ by within one surface.
	sameSurface = 4
)

// Reference is a view to synthesise from.
type Reference struct {
	Texture *image.YCbCr // 4:2:0
	// Depth holds levels proportional to disparity: larger is nearer, and 0 is unknown.
	Depth picture.Plane
	// Parallax is how many pixels, per depth level, a point moves right or down from this view to the wanted one.
	Parallax float64
}

// geometry is what the cameras' places mean in fixed point.
type geometry struct {
	steps     [2]int32 // the parallaxes
	weight    uint8    // of the first reference where both see a point: the nearer camera counts more
	tolerance uint8    // depth levels within one surface
}

func newGeometry(first, second float64) geometry {
	g := geometry{weight: fullWeight / 2, tolerance: math.MaxUint8}
	for i, parallax := range [2]float64{first, second} {
		g.steps[i] = int32(math.Round(min(max(parallax, -MaxParallax), MaxParallax) * (1 << stepBits)))
	}
	if span := math.Abs(first) + math.Abs(second); span > 0 {
		g.weight = uint8(math.Round(fullWeight * math.Abs(second) / span))
		g.tolerance = uint8(min(math.Ceil(sameSurface/span), math.MaxUint8))
	}
	return g
}

// Synthesiser keeps its buffers between frames. The zero value is ready. Not safe for concurrent use.
type Synthesiser struct {
	textures [2][3]padded
	depths   [2]padded
	blended  [3]padded
	levels   padded // the wanted view's depth
	softened padded
	rows     padded // scratch for synthesiseRow
	warped   [2][]uint8
	shifts   [2][256]int32
}

// Synthesise fills target, which is 4:2:0. All pictures and depth maps must have one size, which may be odd.
// Once it has seen a size on both axes it allocates nothing.
func (s *Synthesiser) Synthesise(target *image.YCbCr, first, second Reference, axis Axis) {
	g := newGeometry(first.Parallax, second.Parallax)
	for i, reference := range [2]Reference{first, second} {
		s.depths[i].load(reference.Depth, axis)
		for p, plane := range picture.Planes(reference.Texture) {
			s.textures[i][p].load(plane, axis)
		}
	}
	s.prepare(g)
	width, height := s.levels.Width, s.levels.Height
	for y := range height {
		s.synthesiseRow(y, g)
	}
	s.levels.extend()
	s.blended[0].extend()
	for y := range height {
		active.soften(s.softened.from(0, y), s.blended[0].from(-1, y-1), s.levels.from(-1, y-1), s.levels.Stride, width,
			g.tolerance)
	}
	planes := picture.Planes(target)
	s.softened.store(planes[0], axis)
	s.blended[1].store(planes[1], axis)
	s.blended[2].store(planes[2], axis)
}

func (s *Synthesiser) prepare(g geometry) {
	width, height := s.depths[0].Width, s.depths[0].Height
	for p := range s.blended {
		s.blended[p].resize(s.textures[0][p].Width, s.textures[0][p].Height)
	}
	s.levels.resize(width, height)
	s.softened.resize(width, height)
	s.rows.resize(width, 4)
	for i, step := range g.steps {
		// A warped row has room on both sides for the points that leave the picture, so warp needs no test for them.
		reach := int32(width + 1)
		s.warped[i] = grow(s.warped[i], 3*int(reach)+margin)
		for level := range s.shifts[i] {
			s.shifts[i][level] = reach + min(max((int32(level)*step+1<<(stepBits-1))>>stepBits, -reach), reach)
		}
	}
}

func (s *Synthesiser) synthesiseRow(y int, g geometry) {
	width := s.levels.Width
	widened, weights := s.rows.from(0, 0), s.rows.from(0, 1)
	halfLevels, halfWeights := s.rows.from(0, 2), s.rows.from(0, 3)
	var landed [2][]uint8 // from the pixel left of the picture
	for i := range landed {
		landed[i] = s.warped[i][width:]
		clear(landed[i][:width+2])
		active.widen(widened, s.depths[i].from(-1, y-1), s.depths[i].Stride, width)
		active.warp(s.warped[i], widened[:width], &s.shifts[i], g.steps[i] > 0)
	}
	levels := s.levels.from(0, y)
	active.merge(levels, weights, landed[0], landed[1], width, g.weight, g.tolerance)
	s.blendRow(0, y, levels, weights, g.steps[0], g.steps[1])
	if y%2 == 0 {
		half := (width + 1) / 2
		active.halve(halfLevels, levels, half)
		active.halve(halfWeights, weights, half)
		s.blendRow(1, y/2, halfLevels, halfWeights, g.steps[0]/2, g.steps[1]/2)
		s.blendRow(2, y/2, halfLevels, halfWeights, g.steps[0]/2, g.steps[1]/2)
	}
}

func (s *Synthesiser) blendRow(plane, y int, levels, weights []uint8, firstStep, secondStep int32) {
	row, width := s.blended[plane].from(0, y), s.blended[plane].Width
	active.blend(row, s.textures[0][plane].from(-1, y), s.textures[1][plane].from(-1, y), levels, weights,
		width, firstStep, secondStep)
	fill(row[:width], levels[:width])
}

// fill gives each run of unknown depth the colour of its farther neighbour: a hole is background come into view.
func fill(row, levels []uint8) {
	for end := 0; ; {
		known := bytes.IndexByte(levels[end:], 0)
		if known < 0 {
			return
		}
		start := end + known
		for end = start; end < len(levels) && levels[end] == 0; {
			end++
		}
		source := start - 1
		if start == 0 || end < len(levels) && levels[end] < levels[source] {
			source = end
		}
		if source == len(levels) {
			return // a row with no depth at all keeps the references' own pixels
		}
		for x := start; x < end; x++ {
			row[x] = row[source]
		}
	}
}

// GuessUnknown gives each run of unknown depth the level of its farther neighbour in the row. Measured depth is
// mostly missing where the background was hidden from the other camera.
func GuessUnknown(depth picture.Plane) {
	for y := range depth.Height {
		fill(depth.Row(y), depth.Row(y))
	}
}
