package dibr

import (
	"image"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// plain is the method written the obvious way: scalar, one pixel at a time, with a real depth test and no padding.
// Like the kernel it keeps its buffers between frames. It works along rows; see synthesisePlainly for columns.
type plain struct {
	landed                [2][]int
	levels, weights, luma picture.Plane
}

func newPlain(width, height int) *plain {
	return &plain{
		landed: [2][]int{make([]int, width+2), make([]int, width+2)},
		levels: picture.NewPlane(width, height), weights: picture.NewPlane(width, height),
		luma: picture.NewPlane(width, height),
	}
}

// around returns a sample and its four neighbours, with the border repeated.
func around(p *picture.Plane, x, y int) (centre, left, right, up, down int) {
	row := y * p.Stride
	return int(p.Pix[row+x]), int(p.Pix[row+max(x-1, 0)]), int(p.Pix[row+min(x+1, p.Width-1)]),
		int(p.Pix[max(y-1, 0)*p.Stride+x]), int(p.Pix[min(y+1, p.Height-1)*p.Stride+x])
}

func (p *plain) synthesise(target *image.YCbCr, first, second Reference) {
	g := newGeometry(first.Parallax, second.Parallax)
	p.findDepth([2]picture.Plane{first.Depth, second.Depth}, g)
	out, a, b := picture.Planes(target), picture.Planes(first.Texture), picture.Planes(second.Texture)
	p.paint(p.luma, a[0], b[0], g, 1)
	p.paint(out[1], a[1], b[1], g, 2)
	p.paint(out[2], a[2], b[2], g, 2)
	mean := func(a, b int) int { return (a + b + 1) / 2 }
	for y := range p.luma.Height {
		row := out[0].Row(y)
		copy(row, p.luma.Row(y))
		for x := range row {
			if c, l, r, u, d := around(&p.levels, x, y); max(c, l, r, u, d)-min(c, l, r, u, d) > int(g.tolerance) {
				c, l, r, u, d = around(&p.luma, x, y)
				row[x] = uint8(mean(c, mean(mean(l, r), mean(u, d))))
			}
		}
	}
}

func (p *plain) findDepth(depths [2]picture.Plane, g geometry) {
	for y := range p.levels.Height {
		for i, landed := range p.landed {
			clear(landed)
			for x := range p.levels.Width {
				c, l, r, u, d := around(&depths[i], x, y)
				level := max(c, l, r, u, d)
				if to := 1 + x + (level*int(g.steps[i])+32768)>>16; to >= 0 && to < len(landed) && level > landed[to] {
					landed[to] = level
				}
			}
		}
		levels, weights := p.levels.Row(y), p.weights.Row(y)
		for x := range levels {
			a := max(p.landed[0][x+1], min(p.landed[0][x], p.landed[0][x+2]))
			b := max(p.landed[1][x+1], min(p.landed[1][x], p.landed[1][x+2]))
			switch {
			case a > 0 && b > 0 && max(a-b, b-a) <= int(g.tolerance):
				levels[x], weights[x] = uint8((a+b+1)/2), g.weight
			case a >= b:
				levels[x], weights[x] = uint8(a), fullWeight
			default:
				levels[x], weights[x] = uint8(b), 0
			}
		}
	}
}

// paint makes one plane, whose samples lie spacing pixels apart.
func (p *plain) paint(out, first, second picture.Plane, g geometry, spacing int) {
	sample := func(row []uint8, x, level, step int) (sum int) {
		at := min(max(8*x-(level*step+4096)>>13, 0), 8*(len(row)-1))
		for tap, weight := range &cubic[at&7] {
			sum += int(weight) * int(row[min(max(at>>3-1+tap, 0), len(row)-1)])
		}
		return sum
	}
	firstStep, secondStep := int(g.steps[0])/spacing, int(g.steps[1])/spacing
	for y := range out.Height {
		row, a, b := out.Row(y), first.Row(y), second.Row(y)
		levels, weights := p.levels.Row(y*spacing), p.weights.Row(y*spacing)
		for x := range row {
			level, weight := int(levels[x*spacing]), int(weights[x*spacing])
			sum := weight*sample(a, x, level, firstStep) + (fullWeight-weight)*sample(b, x, level, secondStep)
			row[x] = uint8(min(max((sum+2048)>>12, 0), 255))
		}
		for x := range row {
			left, right := x, x
			for left >= 0 && levels[left*spacing] == 0 {
				left--
			}
			for right < len(row) && levels[right*spacing] == 0 {
				right++
			}
			if right < len(row) && (left < 0 || levels[right*spacing] < levels[left*spacing]) {
				row[x] = row[right]
			} else if left >= 0 {
				row[x] = row[left]
			}
		}
	}
}

func synthesisePlainly(first, second Reference, axis Axis) *image.YCbCr {
	if axis == Vertical {
		return turnedPicture(synthesisePlainly(turnedReference(first), turnedReference(second), Horizontal))
	}
	target := picture.New(first.Depth.Width, first.Depth.Height)
	newPlain(first.Depth.Width, first.Depth.Height).synthesise(target, first, second)
	return target
}

func turnedReference(r Reference) Reference {
	depth := picture.NewPlane(r.Depth.Height, r.Depth.Width)
	transposePortable(depth, r.Depth)
	return Reference{Texture: turnedPicture(r.Texture), Depth: depth, Parallax: r.Parallax}
}

func turnedPicture(p *image.YCbCr) *image.YCbCr {
	turned := picture.New(p.Rect.Dy(), p.Rect.Dx())
	for i, plane := range picture.Planes(turned) {
		transposePortable(plane, picture.Planes(p)[i])
	}
	return turned
}
