package jpeg

import "math"

// Both transforms are two passes of exact sums of products. The bits after the binary point are:
const (
	basisBits  = 15 // in the basis
	middleBits = 5  // between the passes
	firstShift = basisBits - middleBits
	finalBits  = basisBits + middleBits
)

// The orthonormal DCT's basis consists of these with either sign: ck is cos(kπ/16) / 2.
const c1, c2, c3, c4, c5, c6, c7 = 16069, 15137, 13623, 11585, 9102, 6270, 3196

// scales turn the sums of the forward transform into multiples of the quantiser's steps. They are by horizontal and
// then vertical frequency.
type scales [blockSide][blockSide]float32

// line is a row or a column of a block.
type line [blockSide]int32

// forwardPortable transforms and quantises the blocks at the start of left and right. Bit k of a mask says that the
// block's kth coefficient in coding order is not zero.
func forwardPortable(out *pair, left, right []uint8, stride int, scales *scales) (leftMask, rightMask uint64) {
	var masks [2]uint64
	for side, pixels := range [2][]uint8{left, right} {
		var rows [blockSide]line
		var in, sums line
		for x := range blockSide {
			for y := range in {
				in[y] = int32(pixels[y*stride+x]) - 128
			}
			forwardLine(&sums, &in)
			for v := range sums {
				rows[v][x] = (sums[v] + 1<<(firstShift-1)) >> firstShift
			}
		}
		for v := range rows {
			forwardLine(&sums, &rows[v])
			for u := range sums {
				out[16*u+blockSide*side+v] = roundToEven(float32(sums[u]) * scales[u][v])
			}
		}
		for k, place := range &zigzag[side] {
			value := int64(out[place%(2*blockArea)])
			masks[side] |= uint64(value|-value) >> 63 << k
		}
	}
	return masks[0], masks[1]
}

func forwardLine(out, in *line) {
	s0, s1, s2, s3 := in[0]+in[7], in[1]+in[6], in[2]+in[5], in[3]+in[4]
	d0, d1, d2, d3 := in[0]-in[7], in[1]-in[6], in[2]-in[5], in[3]-in[4]
	out[0], out[4] = c4*(s0+s3+s1+s2), c4*(s0+s3-s1-s2)
	out[2], out[6] = c2*(s0-s3)+c6*(s1-s2), c6*(s0-s3)-c2*(s1-s2)
	out[1], out[3], out[5], out[7] = oddPart(d0, d1, d2, d3)
}

// oddPart multiplies by the odd frequencies' matrix, which is its own transpose and so serves both directions.
func oddPart(a, b, c, d int32) (int32, int32, int32, int32) {
	return c1*a + c3*b + c5*c + c7*d, c3*a - c7*b - c1*c - c5*d, c5*a - c1*b + c7*c + c3*d, c7*a - c5*b + c3*c - c1*d
}

// roundToEven adds a number so large that the sum has no fraction, and its lowest bits are the answer. The conversion
// keeps a compiler from fusing the addition with the caller's product.
func roundToEven(x float32) int16 { return int16(math.Float32bits(float32(x) + 3<<22)) }

// inversePortable multiplies coefficients by their steps, transforms them into the blocks at the start of left and
// right, and leaves in zeroed. On coefficients that no picture has, products and sums wrap around.
func inversePortable(left, right []uint8, stride int, in, steps *pair) {
	for side, pixels := range [2][]uint8{left, right} {
		var columns [blockSide]line
		var row, sums line
		for v := range blockSide {
			at := uint(blockSide*side+v) % 16
			if in[at]|in[at+16]|in[at+32]|in[at+48]|in[at+64]|in[at+80]|in[at+96]|in[at+112] == 0 {
				continue
			}
			for u := range uint(blockSide) {
				row[u] = int32(in[16*u+at] * steps[16*u+at])
			}
			inverseLine(&sums, &row, 1<<(firstShift-1))
			for x := range sums {
				columns[x][v] = min(max(sums[x]>>firstShift, math.MinInt16), math.MaxInt16)
			}
		}
		for x := range columns {
			inverseLine(&columns[x], &columns[x], finalBias)
		}
		for y := range blockSide {
			out := (*[blockSide]uint8)(pixels[y*stride:])
			for x := range out {
				out[x] = uint8(min(max(columns[x][y]>>finalBits, 0), 255))
			}
		}
	}
	*in = pair{}
}

// finalBias undoes the level shift, and rounds.
const finalBias = 128<<finalBits + 1<<(finalBits-1)

// inverseLine may work in place.
func inverseLine(out, in *line, bias int32) {
	sum, difference := c4*(in[0]+in[4])+bias, c4*(in[0]-in[4])+bias
	outer, inner := c2*in[2]+c6*in[6], c6*in[2]-c2*in[6]
	e0, e1, e2, e3 := sum+outer, difference+inner, difference-inner, sum-outer
	o0, o1, o2, o3 := oddPart(in[1], in[3], in[5], in[7])
	out[0], out[1], out[2], out[3] = e0+o0, e1+o1, e2+o2, e3+o3
	out[7], out[6], out[5], out[4] = e0-o0, e1-o1, e2-o2, e3-o3
}
