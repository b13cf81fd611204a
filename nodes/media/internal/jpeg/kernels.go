package jpeg

// kernels is one implementation of the inner loops. The portable ones give their contracts.
type kernels struct {
	forward    func(out *pair, left, right []uint8, stride int, scales *scales) (leftMask, rightMask uint64)
	inverse    func(left, right []uint8, stride int, in, steps *pair)
	writeBlock func(w *bitWriter, codes *codebook, difference int16, coefficients *pair, order *[blockArea]uint8, mask uint64)
	readBlock  func(r *bitReader, c *component, coefficients *pair, order *[blockArea]uint8) bool
}

var portable = kernels{forwardPortable, inversePortable, writeBlockPortable, readBlockPortable}

// active is replaced at start-up on a processor that has vector code.
var active = portable
