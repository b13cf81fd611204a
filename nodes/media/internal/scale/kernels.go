package scale

import "github.com/vremu/vremu/nodes/media/internal/picture"

const (
	// weightBits is the precision of a filter's weights.
	weightBits = 14
	// droppedBits of the vertical pass go, so that its sums fit 16 bits.
	droppedBits = 8
	finalBits   = 2*weightBits - droppedBits
	// lanes is how many taps the horizontal pass may take at once.
	lanes = 8
)

// kernels is one implementation of the two passes. All give the same bytes; the portable ones state the contracts.
type kernels struct {
	down   func(sums []int16, source picture.Plane, top int, weights []int16)
	across func(out []uint8, sums []int16, f filter)
}

var portable = kernels{downPortable, acrossPortable}

// active is replaced at start-up on a processor that has vector code.
var active = portable

// downPortable gives each of the first columns its weighted sum of the rows from top on.
func downPortable(sums []int16, source picture.Plane, top int, weights []int16) {
	pixels := source.Pix[top*source.Stride:]
	for x := range sums {
		var sum int32
		for tap, weight := range weights {
			sum += int32(weight) * int32(pixels[tap*source.Stride+x])
		}
		sums[x] = int16(sum >> droppedBits)
	}
}

// acrossPortable filters a row of sums, which has room for [lanes] more.
func acrossPortable(out []uint8, sums []int16, f filter) {
	for x, first := range f.first[:len(out)] {
		weights := f.weightsOf(x)
		sum := int32(1 << (finalBits - 1))
		for tap, column := range sums[first:][:len(weights)] {
			sum += int32(weights[tap]) * int32(column)
		}
		out[x] = uint8(min(max(sum>>finalBits, 0), 255))
	}
}
