//go:build !purego

package jpeg

import "golang.org/x/sys/cpu"

// basis is the DCT's matrix by frequency and sample. The other four samples mirror these, with the sign changed at
// odd frequencies.
var basis = [blockSide][blockSide / 2]int16{
	{c4, c4, c4, c4}, {c1, c3, c5, c7}, {c2, c6, -c6, -c2}, {c3, -c7, -c1, -c5},
	{c4, -c4, -c4, c4}, {c5, -c1, c7, c3}, {c6, -c2, c2, -c6}, {c7, -c5, c3, -c1},
}

// The assembly's tables. Each innermost array fills a vector register.
var (
	// forwardWeights is by frequency, for samples 0 and 1 and then for 2 and 3.
	forwardWeights [blockSide][2][8][2]int16
	// inverseWeights is by sample, for frequencies 0 and 2, 4 and 6, 1 and 3, and 5 and 7.
	inverseWeights [blockSide / 2][4][8][2]int16
	// zigzagShuffles moves bytes to a quarter of a block in coding order from a quarter in a pair's order.
	zigzagShuffles [4][4][2][16]uint8
)

func init() {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasBMI1 || !cpu.X86.HasBMI2 {
		return
	}
	active = kernels{forwardVector, inverseVector, writeBlockBMI2, readBlockBMI2}
	for lane := range 8 {
		for frequency, b := range basis {
			forwardWeights[frequency][0][lane] = [2]int16{b[0], b[1]}
			forwardWeights[frequency][1][lane] = [2]int16{b[2], b[3]}
		}
		for sample := range inverseWeights {
			for i, frequency := range [...]int{0, 4, 1, 5} {
				inverseWeights[sample][i][lane] = [2]int16{basis[frequency][sample], basis[frequency+2][sample]}
			}
		}
	}
	for k, place := range zigzag[0] {
		u, v := place/16, place%16
		for quarter := range uint8(4) {
			from := uint8(0x80) // gives zero
			if u/2 == quarter {
				from = u%2*blockSide + v
			}
			shuffle := &zigzagShuffles[k/16][quarter]
			shuffle[0][k%16], shuffle[1][k%16] = from, from
		}
	}
}

// The assembly checks no bounds, so each wrapper indexes the last sample that it will touch.

func forwardVector(out *pair, left, right []uint8, stride int, scales *scales) (leftMask, rightMask uint64) {
	last := (blockSide-1)*stride + blockSide - 1
	_, _ = left[last], right[last]
	return forwardAVX2(out, &left[0], &right[0], stride, scales)
}

func inverseVector(left, right []uint8, stride int, in, steps *pair) {
	last := (blockSide-1)*stride + blockSide - 1
	_, _ = left[last], right[last]
	inverseAVX2(&left[0], &right[0], stride, in, steps)
}

//go:noescape
func forwardAVX2(out *pair, left, right *uint8, stride int, scales *scales) (leftMask, rightMask uint64)

//go:noescape
func inverseAVX2(left, right *uint8, stride int, in, steps *pair)

//go:noescape
func writeBlockBMI2(w *bitWriter, codes *codebook, difference int16, coefficients *pair, order *[blockArea]uint8, mask uint64)

//go:noescape
func readBlockBMI2(r *bitReader, c *component, coefficients *pair, order *[blockArea]uint8) bool
