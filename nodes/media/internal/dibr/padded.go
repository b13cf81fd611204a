package dibr

import (
	"slices"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// margin is the room after a row, in bytes, that lets vector code run past its end and filters read beside it.
const margin = 64

// padded is a plane with a spare row above and below, and a margin between rows.
type padded struct {
	picture.Plane
	memory []uint8
}

func grow(buffer []uint8, size int) []uint8 { return slices.Grow(buffer[:0], size)[:size] }

// resize leaves the samples undefined.
func (p *padded) resize(width, height int) {
	stride := width + margin
	p.memory = grow(p.memory, (height+2)*stride+2*margin)
	p.Plane = picture.Plane{Pix: p.memory[margin+stride:], Stride: stride, Width: width, Height: height}
}

// from returns the memory from a sample onwards. Both coordinates may be -1.
func (p *padded) from(x, y int) []uint8 { return p.memory[margin+(y+1)*p.Stride+x:] }

// extend repeats the border: once to the left, above and below, and twice to the right.
func (p *padded) extend() {
	for y := range p.Height {
		row := p.from(-1, y)
		row[0], row[p.Width+1], row[p.Width+2] = row[1], row[p.Width], row[p.Width]
	}
	copy(p.from(-1, -1), p.from(-1, 0)[:p.Width+3])
	copy(p.from(-1, p.Height), p.from(-1, p.Height-1)[:p.Width+3])
}

// load copies source, turned so that the axis runs along the rows.
func (p *padded) load(source picture.Plane, axis Axis) {
	if axis == Vertical {
		p.resize(source.Height, source.Width)
	} else {
		p.resize(source.Width, source.Height)
	}
	turn(p.Plane, source, axis)
	p.extend()
}

// store is the inverse of load.
func (p *padded) store(target picture.Plane, axis Axis) { turn(target, p.Plane, axis) }

func turn(target, source picture.Plane, axis Axis) {
	if axis == Vertical {
		active.transpose(target, source)
		return
	}
	for y := range source.Height {
		copy(target.Row(y), source.Row(y))
	}
}
