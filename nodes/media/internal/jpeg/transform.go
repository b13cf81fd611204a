package jpeg

import "math"

// Both transforms are two passes of exact sums of products. The bits after the binary point are:
const (
	basisBits  = 15 // in the basis
	middleBits = 5  // between the passes
	firstShift = basisBits - middleBits
	finalBits  = basisBits + middleBits
)

// basis is the orthonormal DCT's matrix by frequency and sample. The other four samples mirror these, with the sign
// changed at odd frequencies.
var basis = func() (b [blockSide][blockSide / 2]int32) {
	for frequency := range b {
		norm := 0.5
		if frequency == 0 {
			norm = math.Sqrt(0.125)
		}
		for sample := range b[frequency] {
			b[frequency][sample] = int32(math.Round(norm * math.Cos(float64((2*sample+1)*frequency)*math.Pi/16) * (1 << basisBits)))
		}
	}
	return b
}()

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
	for frequency := 0; frequency < blockSide; frequency += 2 {
		even, odd := &basis[frequency], &basis[frequency+1]
		out[frequency] = even[0]*s0 + even[1]*s1 + even[2]*s2 + even[3]*s3
		out[frequency+1] = odd[0]*d0 + odd[1]*d1 + odd[2]*d2 + odd[3]*d3
	}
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
			var used int32
			for u := range row {
				place := 16*u + blockSide*side + v
				row[u] = int32(in[place] * steps[place])
				used |= row[u]
			}
			if used == 0 {
				continue
			}
			inverseLine(&sums, &row, 1<<(firstShift-1))
			for x := range sums {
				columns[x][v] = min(max(sums[x]>>firstShift, math.MinInt16), math.MaxInt16)
			}
		}
		for x := range columns {
			inverseLine(&sums, &columns[x], finalBias)
			for y := range sums {
				pixels[y*stride+x] = uint8(min(max(sums[y]>>finalBits, 0), 255))
			}
		}
	}
	*in = pair{}
}

// finalBias undoes the level shift, and rounds.
const finalBias = 128<<finalBits + 1<<(finalBits-1)

func inverseLine(out, in *line, bias int32) {
	for i := range blockSide / 2 {
		even := basis[0][i]*in[0] + basis[2][i]*in[2] + basis[4][i]*in[4] + basis[6][i]*in[6] + bias
		odd := basis[1][i]*in[1] + basis[3][i]*in[3] + basis[5][i]*in[5] + basis[7][i]*in[7]
		out[i], out[blockSide-1-i] = even+odd, even-odd
	}
}
