package dibr

import "github.com/vremu/vremu/nodes/media/internal/picture"

// The row kernels in portable Go. Each works on n pixels. Its vector twin gives the same n bytes, but may read and
// write up to 32 more. A "block" starts one row above and one pixel left of the first pixel.

// cubic holds Catmull-Rom weights in 64ths for each eighth of a pixel.
var cubic = [8][4]int8{
	{0, 64, 0, 0}, {-3, 62, 6, -1}, {-5, 56, 15, -2}, {-5, 47, 25, -3},
	{-4, 36, 36, -4}, {-3, 25, 47, -5}, {-2, 15, 56, -5}, {-1, 6, 62, -3},
}

// cross returns the five rows of samples that make up each pixel and its four neighbours.
func cross(block []uint8, stride, n int) (up, left, centre, right, down []uint8) {
	return block[1:][:n], block[stride:][:n], block[stride+1:][:n], block[stride+2:][:n], block[2*stride+1:][:n]
}

func widenPortable(out, block []uint8, stride, n int) {
	up, left, centre, right, down := cross(block, stride, n)
	for x := range out[:n] {
		out[x] = uint8(max(int(up[x]), int(left[x]), int(centre[x]), int(right[x]), int(down[x])))
	}
}

// warpPortable needs no depth buffer: it walks against the movement, so of the points that land on one pixel the
// nearest is written last.
func warpPortable(out, levels []uint8, shifts *[256]int32, rightwards bool) {
	if rightwards {
		for x := len(levels) - 1; x >= 0; x-- {
			out[x+int(shifts[levels[x]])] = levels[x]
		}
		return
	}
	for x, level := range levels {
		out[x+int(shifts[level])] = level
	}
}

// mergePortable takes warped rows that start one pixel to the left.
func mergePortable(levels, weights, first, second []uint8, n int, weight, tolerance uint8) {
	for x := range n {
		a := max(int(first[x+1]), min(int(first[x]), int(first[x+2])))
		b := max(int(second[x+1]), min(int(second[x]), int(second[x+2])))
		switch {
		case b == 0 || a-b > int(tolerance):
			levels[x], weights[x] = uint8(a), fullWeight
		case a == 0 || b-a > int(tolerance):
			levels[x], weights[x] = uint8(b), 0
		default:
			levels[x], weights[x] = uint8((a+b+1)/2), weight
		}
	}
}

func halvePortable(out, in []uint8, n int) {
	for x := range out[:n] {
		out[x] = in[2*x]
	}
}

// blendPortable takes texture rows that start one pixel to the left.
func blendPortable(out, first, second, levels, weights []uint8, n int, firstStep, secondStep int32) {
	const toEighths = stepBits - 3
	last := int32(n-1) * 8
	for x := range out[:n] {
		level, weight := int32(levels[x]), int32(weights[x])
		a := min(max(int32(x)*8-(level*firstStep+1<<(toEighths-1))>>toEighths, 0), last)
		b := min(max(int32(x)*8-(level*secondStep+1<<(toEighths-1))>>toEighths, 0), last)
		sum := weight*interpolate(first, a) + (fullWeight-weight)*interpolate(second, b)
		out[x] = uint8(min(max((sum+1<<11)>>12, 0), 255))
	}
}

func interpolate(row []uint8, eighths int32) int32 {
	p, w := (*[4]uint8)(row[eighths>>3:]), &cubic[eighths&7]
	return int32(p[0])*int32(w[0]) + int32(p[1])*int32(w[1]) + int32(p[2])*int32(w[2]) + int32(p[3])*int32(w[3])
}

func softenPortable(out, lumaBlock, levelBlock []uint8, stride, n int, tolerance uint8) {
	mean := func(a, b uint8) uint8 { return uint8((int(a) + int(b) + 1) / 2) }
	up, left, centre, right, down := cross(lumaBlock, stride, n)
	u, l, c, r, d := cross(levelBlock, stride, n)
	for x := range out[:n] {
		out[x] = centre[x]
		u, l, c, r, d := int(u[x]), int(l[x]), int(c[x]), int(r[x]), int(d[x])
		if max(u, l, c, r, d)-min(u, l, c, r, d) > int(tolerance) {
			out[x] = mean(centre[x], mean(mean(left[x], right[x]), mean(up[x], down[x])))
		}
	}
}

func transposePortable(target, source picture.Plane) {
	for y := range source.Height {
		for x, sample := range source.Row(y) {
			target.Pix[x*target.Stride+y] = sample
		}
	}
}
