package viewport

import "github.com/vremu/vremu/nodes/media/internal/picture"

// places is a row of places in a plane.
type places struct{ us, vs []int32 }

// resize makes room for count places, and for the kernels to run beyond them.
func (p *places) resize(count int) {
	if cap(p.us) < count+2*lanes {
		p.us, p.vs = make([]int32, 2*count+2*lanes), make([]int32, 2*count+2*lanes)
	}
	p.us, p.vs = p.us[:count], p.vs[:count]
}

// band is a row of cells whose corners have been found in a source's luma.
type band struct {
	upper, lower places // counted from the source's edge, not from its first sample's centre
	luma, chroma places // of every sample, by rows
	stride       int
	source       [3]picture.Plane
}

// interpolate finds the places of the samples from those of the corners.
func (b *band) interpolate() {
	b.stride = (len(b.upper.us) - 1) * Cell
	b.luma.resize(Cell * b.stride)
	b.chroma.resize(blocksPerCell * b.stride)
	active.ramp(b.luma.us, b.chroma.us, b.upper.us, b.lower.us, b.stride)
	active.ramp(b.luma.vs, b.chroma.vs, b.upper.vs, b.lower.vs, b.stride)
}

// draw samples the source for some blocks of a line. The band starts at block left.
func (b *band) draw(to *[3]picture.Plane, line, start, end, left int) {
	at := line%blocksPerCell*b.stride + start - left
	for i := 1; i < len(to); i++ {
		active.sample(to[i].Pix[line*to[i].Stride:][start:end], &b.source[i], b.chroma.us[at:], b.chroma.vs[at:])
	}
	for y := 2 * line; y < 2*line+2; y++ {
		at := y%Cell*b.stride + 2*(start-left)
		active.sample(to[0].Pix[y*to[0].Stride:][2*start:2*end], &b.source[0], b.luma.us[at:], b.luma.vs[at:])
	}
}
