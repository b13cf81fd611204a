package dibr

import "github.com/vremu/vremu/nodes/media/internal/picture"

// kernels is one implementation of the inner loops. rows.go gives their contracts.
type kernels struct {
	widen     func(out, block []uint8, stride, n int)
	warp      func(out, levels []uint8, shifts *[256]int32, rightwards bool)
	merge     func(levels, weights, first, second []uint8, n int, weight, tolerance uint8)
	halve     func(out, in []uint8, n int)
	blend     func(out, first, second, levels, weights []uint8, n int, firstStep, secondStep int32)
	soften    func(out, lumaBlock, levelBlock []uint8, stride, n int, tolerance uint8)
	transpose func(target, source picture.Plane)
}

var portable = kernels{
	widenPortable, warpPortable, mergePortable, halvePortable, blendPortable, softenPortable, transposePortable,
}

// active is replaced at start-up on a processor that has vector code.
var active = portable
