package dibr

// The row kernels in use. A processor with vector code for them replaces them at start-up.
var (
	widen     = widenPortable
	warp      = warpPortable
	merge     = mergePortable
	halve     = halvePortable
	blend     = blendPortable
	soften    = softenPortable
	transpose = transposePortable
)
