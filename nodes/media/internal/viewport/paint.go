package viewport

import (
	"image"
	"math"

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
	places
	arc    arc
	depths []uint8
}

// Paint draws the spans that belong to a tile from its patch.
func (p *Painter) Paint(c *Canvas, spans []content.Span, tile int, patch Patch) {
	// Longitudes count from the patch's middle, which keeps the seam of the arctangent out of it.
	turned := c.Pose
	middle := float64(patch.Area.Min.X+patch.Area.Max.X) / 2 / float64(patch.Panorama.Width)
	turned.Yaw -= content.Degrees(360*middle - 180)
	lens := c.Viewport.Lens(turned)
	to, from := picture.Planes(c.Picture), picture.Planes(patch.Texture)
	luma, chroma := patch.projection(&lens, from[0], 1), patch.projection(&lens, from[1], 2)
	depth := patch.projection(&lens, patch.Depth, Cell)
	if len(p.depths) < c.Depth.Width {
		p.depths = make([]uint8, c.Depth.Width)
	}
	var last [3]int // the cells that were given depth last
	for _, span := range spans {
		if span.Tile != tile {
			continue
		}
		c.cover(span)
		for y := 2 * span.Line; y < 2*span.Line+2; y++ {
			p.locate(&luma, y, 2*span.Start, 2*span.End)
			active.sample(to[0].Row(y)[2*span.Start:2*span.End], from[0], p.us, p.vs)
		}
		p.locate(&chroma, span.Line, span.Start, span.End)
		for i := 1; i < len(to); i++ {
			active.sample(to[i].Row(span.Line)[span.Start:span.End], from[i], p.us, p.vs)
		}
		if row, start, end := cellsOf(span); patch.Depth.Pix != nil && last != [3]int{row, start, end} {
			p.locate(&depth, row, start, end)
			active.sample(p.depths[:end-start], patch.Depth, p.us, p.vs)
			deepen(c.Depth.Row(row)[start:end], p.depths)
			last = [3]int{row, start, end}
		}
	}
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
			scaleV: float32(-one * down * height / math.Pi), offsetV: float32(one * (down*(height/2-float64(p.Area.Min.Y)) - 0.5)),
		},
	}
}

func (p *Painter) locate(through *projection, row, start, end int) {
	p.arc = through.arc
	p.arc.origin = narrow(through.corner.Plus(through.down, float64(row)))
	p.resize(end - start)
	active.locate(p.us, p.vs, start, &p.arc)
}

func narrow(v content.Vector) [3]float32 { return [3]float32{float32(v.X), float32(v.Y), float32(v.Z)} }

// Enlarge fills target with a picture of half its size, interpolated as [Painter.Paint] would.
func (p *Painter) Enlarge(target, half *image.YCbCr) {
	from := picture.Planes(half)
	for i, to := range picture.Planes(target) {
		p.resize(to.Width)
		for x := range p.us {
			p.us[x] = int32(x)*one/2 - one/4
		}
		for y := range to.Height {
			p.vs[0] = int32(y)*one/2 - one/4
			for done := 1; done < len(p.vs); done *= 2 {
				copy(p.vs[done:], p.vs[:done])
			}
			active.sample(to.Row(y), from[i], p.us, p.vs)
		}
	}
}

// Refine adds a residual, whose zero is 128, to a picture of its size.
func Refine(target, residual *image.YCbCr) {
	from := picture.Planes(residual)
	for i, to := range picture.Planes(target) {
		for y := range to.Height {
			active.refine(to.Row(y), from[i].Row(y))
		}
	}
}

// Residual replaces a prediction with the residual that [Refine] needs to turn it into wanted.
func Residual(prediction, wanted *image.YCbCr) {
	from := picture.Planes(wanted)
	for i, to := range picture.Planes(prediction) {
		for y := range to.Height {
			row := to.Row(y)
			for x, sample := range from[i].Row(y) {
				row[x] = uint8(min(max(int(sample)-int(row[x])+128, 0), 255))
			}
		}
	}
}
