//go:build !purego

package viewport

import (
	"golang.org/x/sys/cpu"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

func init() {
	if cpu.X86.HasAVX2 {
		active = kernels{locateVector, rampVector, sampleVector, refineVector, enlargeVector, claimVector}
	}
}

// The assembly checks no bounds, so each wrapper slices all that it will touch.

func locateVector(us, vs []int32, first int, a *arc) {
	count := (len(us) + lanes - 1) &^ (lanes - 1)
	locateAVX2(us[:count], vs[:count], first, a)
}

func rampVector(luma, chroma, upper, lower []int32, stride int) {
	cells := len(upper) - 1
	rampAVX2(luma[:(Cell-1)*stride+cells*Cell], chroma[:(blocksPerCell-1)*stride+cells*blocksPerCell],
		upper, lower[:len(upper)], stride)
}

func sampleVector(out []uint8, source *picture.Plane, us, vs []int32) {
	if len(out) < lanes {
		samplePortable(out, source, us, vs)
		return
	}
	_ = source.Pix[(source.Height-1)*source.Stride+source.Width-1]
	sampleAVX2(out, source.Pix, us[:len(out)], vs[:len(out)], source.Stride, source.Width, source.Height)
}

func refineVector(out, residual []uint8) {
	whole := len(out) &^ 31
	refineAVX2(out[:whole], residual[:whole])
	refinePortable(out[whole:], residual[whole:])
}

func enlargeVector(out, near, far []uint8) {
	if len(near) <= 2*lanes {
		enlargePortable(out, near, far)
		return
	}
	enlargeAVX2(out[:2*(len(near)-1)], near, far[:len(near)])
}

func claimVector(wanted, blocks, seen []uint8, us, vs []int32, width, height int32) {
	whole := len(wanted) &^ (lanes - 1)
	claimAVX2(wanted[:whole], blocks[:whole], seen[:whole], us[:whole], vs[:whole], width, height)
	claimPortable(wanted[whole:], blocks[whole:], seen[whole:], us[whole:], vs[whole:], width, height)
}

//go:noescape
func locateAVX2(us, vs []int32, first int, a *arc)

//go:noescape
func rampAVX2(luma, chroma, upper, lower []int32, stride int)

//go:noescape
func sampleAVX2(out, pix []uint8, us, vs []int32, stride, width, height int)

//go:noescape
func refineAVX2(out, residual []uint8)

//go:noescape
func enlargeAVX2(out, near, far []uint8)

//go:noescape
func claimAVX2(wanted, blocks, seen []uint8, us, vs []int32, width, height int32)
