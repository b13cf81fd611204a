package viewport

import (
	"bytes"
	"image"
	"math"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// farOutside is a place in pixels beyond every picture. The gap between it and its negative fits a place.
const farOutside = 16000

// Warper reprojects canvases to another pose. The zero value is ready.
//
// It works backwards, as a headset's compositor does: it finds where each corner of a mesh of cells lies in the
// source, and interpolates between the corners. A surface thus stretches over what the source could not see.
type Warper struct {
	band
	seen, wanted []uint8
}

// Warp draws what target still lacks from source. Reset the target first, and call [Canvas.Finish] last.
func (w *Warper) Warp(target, source *Canvas) {
	target.warped = true
	share := source.Covered()
	if share == 0 {
		return
	}
	m := newMesh(target, source)
	w.upper.resize(target.Depth.Width + 1)
	w.lower.resize(target.Depth.Width + 1)
	to := picture.Planes(target.Picture)
	w.source = picture.Planes(source.Picture)
	if len(w.seen) < target.blocks.Width {
		w.seen, w.wanted = make([]uint8, target.blocks.Width), make([]uint8, target.blocks.Width)
	}
	lowerRow := -1
	for row := range target.Depth.Height {
		top, bottom := row*blocksPerCell, min((row+1)*blocksPerCell, target.blocks.Height)
		blocks := target.blocks.Pix[top*target.blocks.Stride : bottom*target.blocks.Stride]
		if bytes.Count(blocks, []byte{covered}) == len(blocks) {
			continue
		}
		if lowerRow != row {
			m.corners(w.lower, row)
		}
		w.upper, w.lower, lowerRow = w.lower, w.upper, row+1
		m.corners(w.lower, row+1)
		w.carryDepth(target, &m, row)
		w.interpolate()
		for line := top; line < bottom; line++ {
			for start, end := range runs(w.claim(target, source, line, share == 1), covered) {
				w.draw(&to, line, start, end, 0)
			}
		}
	}
}

// Finish extends what the warps drew over what they did not.
func (c *Canvas) Finish() { c.extend(image.Rect(0, 0, c.blocks.Width, c.blocks.Height)) }

// claim marks the blocks of a line that are to come from source, and returns a row that is covered at them.
// Whole says that the source is covered throughout.
func (w *Warper) claim(target, source *Canvas, line int, whole bool) []uint8 {
	blocks, at := target.blocks.Row(line), line%blocksPerCell*w.stride
	seen, wanted, us, vs := w.seen[:len(blocks)], w.wanted[:len(blocks)], w.chroma.us[at:], w.chroma.vs[at:]
	if whole {
		fill(seen, covered)
	} else {
		active.sample(seen, &source.blocks, us, vs) // covered only if all four taps are
	}
	active.claim(wanted, blocks, seen, us, vs, int32(source.blocks.Width)*one, int32(source.blocks.Height)*one)
	return wanted
}

// carryDepth gives depth to the cells of a row whose first block is still to be drawn, so that the result can be
// warped in its turn.
func (w *Warper) carryDepth(target *Canvas, m *mesh, row int) {
	blocks, depths := target.blocks.Row(row*blocksPerCell), target.Depth.Row(row)
	for i := range depths {
		if blocks[i*blocksPerCell] == covered {
			continue
		}
		x := (float64(w.upper.us[i]) + float64(w.lower.us[i+1])) / (2 * one)
		y := (float64(w.upper.vs[i]) + float64(w.lower.vs[i+1])) / (2 * one)
		level := m.levelAt(x, y)
		if m.moved && level > 0 {
			ray := content.Vector{X: x - m.from.CentreX, Y: y - m.from.CentreY, Z: m.from.Focal}
			point := content.Vector{}.Plus(ray, picture.Nearness/level/math.Sqrt(ray.Dot(ray))).Plus(m.offset, -1)
			level = min(picture.Nearness/math.Sqrt(point.Dot(point)), 255)
		}
		if level > 0 {
			depths[i] = uint8(level + 0.5)
		}
	}
}

// mesh maps places in a target to places in a source. Its vectors are in the source's axes: right, down, forward.
type mesh struct {
	from                 content.Lens
	depth                picture.Plane
	corner, across, down content.Vector // the target's first ray, and the steps between corners
	offset               content.Vector // from the source's eye to the target's, in metres
	moved                bool
}

func newMesh(target, source *Canvas) mesh {
	from, to := source.Viewport.Lens(source.Pose), target.Viewport.Lens(target.Pose)
	turn := func(v content.Vector, times float64) content.Vector {
		return content.Vector{X: times * v.Dot(from.Right), Y: -times * v.Dot(from.Up), Z: times * v.Dot(from.Forward)}
	}
	offset := turn(target.eye().Plus(source.eye(), -1), 1)
	return mesh{
		from: from, depth: source.Depth, offset: offset, moved: offset != content.Vector{},
		corner: turn(to.Ray(0, 0), 1), across: turn(to.Right, Cell), down: turn(to.Up, -Cell),
	}
}

func (c *Canvas) eye() content.Vector {
	if !c.warped {
		return content.Vector{}
	}
	return content.Vector{X: float64(c.Pose.X), Y: float64(c.Pose.Y), Z: float64(c.Pose.Z)}
}

// corners finds a row of corners in the source, in pixels from its top left corner.
func (m *mesh) corners(out places, row int) {
	// Each guess at a corner's place gives a depth, and so a better guess. The first borrows its neighbour's depth.
	const guesses = 2
	first := m.corner.Plus(m.down, float64(row))
	var nearness float64 // 1 / metres from the source's eye
	for i := range out.us {
		ray := first.Plus(m.across, float64(i))
		if m.moved {
			ray = content.Vector{}.Plus(ray, 1/math.Sqrt(ray.Dot(ray)))
			along := ray.Dot(m.offset)
			aside := m.offset.Plus(ray, -along)
			// The unit vector from the source's eye to where the ray is 1/nearness away from that eye.
			meet := func() content.Vector {
				return content.Vector{}.Plus(aside, nearness).Plus(ray, math.Sqrt(max(1-aside.Dot(aside)*nearness*nearness, 0)))
			}
			for range guesses {
				before := nearness
				nearness = m.levelAt(m.project(meet())) / picture.Nearness
				if math.Abs(nearness-before) < 1.0/picture.Nearness {
					break
				}
			}
			ray = meet()
		}
		x, y := m.project(ray)
		out.us[i], out.vs[i] = int32(x*one), int32(y*one)
	}
}

// project sends what lies behind the eye far outside the picture.
func (m *mesh) project(ray content.Vector) (x, y float64) {
	if !(ray.Z > 1e-9) {
		return math.Copysign(farOutside, ray.X), math.Copysign(farOutside, ray.Y)
	}
	scale := m.from.Focal / ray.Z
	return clamp(m.from.CentreX+scale*ray.X, -farOutside, farOutside),
		clamp(m.from.CentreY+scale*ray.Y, -farOutside, farOutside)
}

// levelAt interpolates the source's depth at a place in pixels.
func (m *mesh) levelAt(x, y float64) float64 {
	x, y = clamp(x/Cell-0.5, 0, float64(m.depth.Width)-1.001), clamp(y/Cell-0.5, 0, float64(m.depth.Height)-1.001)
	column, row := int(x), int(y)
	upper, lower := m.depth.Pix[row*m.depth.Stride+column:][:2], m.depth.Pix[(row+1)*m.depth.Stride+column:][:2]
	right, down := x-float64(column), y-float64(row)
	top := float64(upper[0]) + right*float64(int(upper[1])-int(upper[0]))
	bottom := float64(lower[0]) + right*float64(int(lower[1])-int(lower[0]))
	return top + down*(bottom-top)
}

// clamp turns NaN into low.
func clamp(value, low, high float64) float64 {
	switch {
	case value > high:
		return high
	case value > low:
		return value
	}
	return low
}
