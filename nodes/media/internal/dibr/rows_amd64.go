//go:build !purego

package dibr

import (
	"golang.org/x/sys/cpu"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

func init() {
	if cpu.X86.HasAVX2 {
		active = kernels{widenAVX2, warpVector, mergeAVX2, halveAVX2, blendAVX2, softenAVX2, transposeVector}
	}
}

func warpVector(out, levels []uint8, shifts *[256]int32, rightwards bool) {
	const block = 16
	whole := len(levels) &^ (block - 1)
	if rightwards {
		warpPortable(out[whole:], levels[whole:], shifts, true)
		warpRightwardsAVX2(out, levels[:whole], shifts)
		return
	}
	warpLeftwardsAVX2(out, levels[:whole], shifts)
	warpPortable(out[whole:], levels[whole:], shifts, false)
}

// transposeVector covers a size that is no multiple of the block by letting the last blocks overlap.
func transposeVector(target, source picture.Plane) {
	const block = 8
	if min(source.Width, source.Height) < block {
		transposePortable(target, source)
		return
	}
	_, _ = source.Row(source.Height-1), target.Row(source.Width - 1)[source.Height-1] // the assembly checks no bounds
	for x := 0; x < source.Width; x += block {
		x := min(x, source.Width-block)
		transposeColumnsAVX2(target.Row(x), source.Pix[x:], target.Stride, source.Stride, source.Height/block)
		if y := source.Height - block; y%block != 0 {
			transposeColumnsAVX2(target.Row(x)[y:], source.Row(y)[x:], target.Stride, source.Stride, 1)
		}
	}
}

//go:noescape
func widenAVX2(out, block []uint8, stride, n int)

//go:noescape
func warpLeftwardsAVX2(out, levels []uint8, shifts *[256]int32)

//go:noescape
func warpRightwardsAVX2(out, levels []uint8, shifts *[256]int32)

//go:noescape
func mergeAVX2(levels, weights, first, second []uint8, n int, weight, tolerance uint8)

//go:noescape
func halveAVX2(out, in []uint8, n int)

//go:noescape
func blendAVX2(out, first, second, levels, weights []uint8, n int, firstStep, secondStep int32)

//go:noescape
func softenAVX2(out, lumaBlock, levelBlock []uint8, stride, n int, tolerance uint8)

// transposeColumnsAVX2 turns 8 columns of 8*blocks rows into 8 rows.
//
//go:noescape
func transposeColumnsAVX2(target, source []uint8, targetStride, sourceStride, blocks int)
