package viewport

import (
	"image"
	"math"
	"slices"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// Patch is a rectangle of a panorama.
type Patch struct {
	Panorama content.Resolution
	// Area is in the panorama's pixels, and may reach beyond its edges.
	Area image.Rectangle
	// Texture and Depth each span the area, at any resolution. Depth may be empty.
	Texture *image.YCbCr
	Depth   picture.Plane
}

// Painter holds the buffers for drawing. The zero value is ready.
type Painter struct {
	band
	row    places
	depth  picture.Plane
	arc    arc
	own    []content.Span
	depths []uint8
	warmed uint8 // keeps the compiler from dropping the reads that warm the cache
}

// Paint draws the spans that belong to a tile from its patch. Spans are in reading order.
//
// Only the corners of cells are located exactly, and the samples between them are interpolated. Near a pole that
// would bend too little, so there each sample is located.
func (p *Painter) Paint(c *Canvas, spans []content.Span, tile int, patch Patch) {
	// Longitudes count from the patch's middle, which keeps the seam of the arctangent out of it.
	turned := c.Pose
	middle := float64(patch.Area.Min.X+patch.Area.Max.X) / 2 / float64(patch.Panorama.Width)
	turned.Yaw -= content.Degrees(360*middle - 180)
	lens := c.Viewport.Lens(turned)
	to, from := picture.Planes(c.Picture), picture.Planes(patch.Texture)
	luma, chroma := patch.projection(&lens, from[0], 1), patch.projection(&lens, from[1], 2)
	depth, corners := patch.projection(&lens, patch.Depth, Cell), patch.projection(&lens, from[0], Cell)
	corners.corner, corners.offsetU, corners.offsetV = lens.Ray(0, 0), corners.offsetU+one/2, corners.offsetV+one/2
	p.source, p.depth = from, patch.Depth
	nearSeam := 4*patch.Area.Dx() > 3*patch.Panorama.Width

	p.own = p.own[:0]
	for _, span := range spans {
		if span.Tile == tile {
			p.own = append(p.own, span)
		}
	}
	p.warm(from)
	for rest := p.own; len(rest) > 0; {
		row, first, last := cellsOf(rest[0])
		count := 1
		for ; count < len(rest) && rest[count].Line/blocksPerCell == row; count++ {
			_, start, end := cellsOf(rest[count])
			first, last = min(first, start), max(last, end)
		}
		exact := nearSeam || corners.nearPole(row, first, last)
		if !exact {
			p.locate(&p.upper, &corners, row, first, last+1)
			p.locate(&p.lower, &corners, row+1, first, last+1)
			p.interpolate()
		}
		for _, span := range rest[:count] {
			c.cover(span)
			if exact {
				p.drawExactly(&to, span, &luma, &chroma)
			} else {
				p.draw(&to, span.Line, span.Start, span.End, first*blocksPerCell)
			}
		}
		if patch.Depth.Pix != nil {
			p.depths = slices.Grow(p.depths[:0], c.Depth.Width)[:c.Depth.Width]
			p.locate(&p.row, &depth, row, first, last)
			active.sample(p.depths[first:last], &p.depth, p.row.us, p.row.vs)
			c.deepen(rest[:count], p.depths)
		}
		rest = rest[count:]
	}
}

func (p *Painter) drawExactly(to *[3]picture.Plane, span content.Span, luma, chroma *projection) {
	p.locate(&p.row, chroma, span.Line, span.Start, span.End)
	for i := 1; i < len(to); i++ {
		active.sample(to[i].Row(span.Line)[span.Start:span.End], &p.source[i], p.row.us, p.row.vs)
	}
	for y := 2 * span.Line; y < 2*span.Line+2; y++ {
		p.locate(&p.row, luma, y, 2*span.Start, 2*span.End)
		active.sample(to[0].Row(y)[2*span.Start:2*span.End], &p.source[0], p.row.us, p.row.vs)
	}
}

// Bleed readies what was painted last for a warp. A canvas that is covered throughout does not need it.
func (p *Painter) Bleed(c *Canvas) { c.bleed(p.own) }

// warm reads a patch in order, which brings it into the cache far sooner than the slanted reads of drawing would.
// That does not pay if little of the patch is drawn, or if it cannot stay there.
func (p *Painter) warm(planes [3]picture.Plane) {
	const cacheLine, cacheSize = 64, 1 << 20
	var pixels int
	for _, span := range p.own {
		pixels += 4 * (span.End - span.Start)
	}
	if size := len(planes[0].Pix); size > cacheSize || size > 8*pixels {
		return
	}
	var sum uint8
	for _, plane := range planes {
		for i := 0; i < len(plane.Pix); i += cacheLine {
			sum += plane.Pix[i]
		}
	}
	p.warmed = sum
}

// projection maps the samples of a plane of the canvas to places in a plane of a patch.
type projection struct {
	arc
	corner, down content.Vector // the ray of the first sample, and the step between rows
}

// projection is for a plane of the canvas whose samples are pitch pixels apart.
func (p Patch) projection(lens *content.Lens, source picture.Plane, pitch float64) projection {
	across, down := float64(source.Width)/float64(p.Area.Dx()), float64(source.Height)/float64(p.Area.Dy())
	width, height := float64(p.Panorama.Width), float64(p.Panorama.Height)
	return projection{
		corner: lens.Ray(pitch/2, pitch/2), down: content.Vector{}.Plus(lens.Up, -pitch),
		arc: arc{
			step:   narrow(content.Vector{}.Plus(lens.Right, pitch)),
			scaleU: float32(one * across * width / (2 * math.Pi)), offsetU: float32(one * (float64(source.Width) - 1) / 2),
			scaleV:  float32(-one * down * height / math.Pi),
			offsetV: float32(one * (down*(height/2-float64(p.Area.Min.Y)) - 0.5)),
		},
	}
}

// nearPole reports whether interpolating within some cells of a row could be wrong by more than about a tenth of a
// pixel. The error is about Cell² / 8 over the distance in pixels from the axis through the poles.
func (p *projection) nearPole(row, first, last int) bool {
	const safe = 2 * Cell * Cell
	middle := p.corner.Plus(p.down, float64(row)+0.5)
	x, z := float64(p.step[0]), float64(p.step[2])
	nearest := clamp(-(middle.X*x+middle.Z*z)/(x*x+z*z), float64(first), float64(last))
	x, z = middle.X+nearest*x, middle.Z+nearest*z
	return x*x+z*z < safe*safe
}

func (p *Painter) locate(out *places, through *projection, row, start, end int) {
	p.arc = through.arc
	p.arc.origin = narrow(through.corner.Plus(through.down, float64(row)))
	out.resize(end - start)
	active.locate(out.us, out.vs, start, &p.arc)
}

func narrow(v content.Vector) [3]float32 { return [3]float32{float32(v.X), float32(v.Y), float32(v.Z)} }
