package viewport

import (
	"image"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// Enlarge fills target with a picture of half its size, interpolated as [Painter.Paint] would.
func (p *Painter) Enlarge(target, half *image.YCbCr) {
	p.source = picture.Planes(half)
	for i, to := range picture.Planes(target) {
		p.row.resize(to.Width)
		for x := range p.row.us {
			p.row.us[x] = int32(x)*one/2 - one/4
		}
		for y := range to.Height {
			p.row.vs[0] = int32(y)*one/2 - one/4
			for done := 1; done < len(p.row.vs); done *= 2 {
				copy(p.row.vs[done:], p.row.vs[:done])
			}
			active.sample(to.Row(y), &p.source[i], p.row.us, p.row.vs)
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
