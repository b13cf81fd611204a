//go:build !purego

package scale

import (
	"golang.org/x/sys/cpu"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

func init() {
	if cpu.X86.HasAVX2 {
		active = kernels{downVector, acrossVector}
	}
}

// The assembly checks no bounds, so each wrapper slices all that it will touch.

func downVector(sums []int16, source picture.Plane, top int, weights []int16) {
	if len(sums) < 2*lanes {
		downPortable(sums, source, top, weights)
		return
	}
	downAVX2(sums, source.Pix[top*source.Stride:][:(len(weights)-1)*source.Stride+len(sums)], source.Stride, weights)
}

func acrossVector(out []uint8, sums []int16, f filter) {
	const atOnce = 4
	whole := len(out) / atOnce * atOnce
	if whole > 0 {
		acrossAVX2(out[:whole], sums[:f.first[whole-1]+f.pitch], f.first[:whole], f.weights[:whole*f.pitch], f.pitch)
	}
	f.first, f.weights = f.first[whole:], f.weights[whole*f.pitch:]
	acrossPortable(out[whole:], sums, f)
}

//go:noescape
func downAVX2(sums []int16, pixels []uint8, stride int, weights []int16)

//go:noescape
func acrossAVX2(out []uint8, sums []int16, first []int, weights []int16, pitch int)
