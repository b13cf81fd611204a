package viewport

import (
	"image"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// Enlarge fills each plane of target from one of just half its size, interpolated as [Painter.Paint] would.
func Enlarge(target, half *image.YCbCr) {
	from := picture.Planes(half)
	for i, to := range picture.Planes(target) {
		last := from[i].Width - 1
		for y := range to.Height {
			beside := min(max(y/2-1+y%2*2, 0), from[i].Height-1)
			row, near, far := to.Row(y), from[i].Row(y/2), from[i].Row(beside)
			row[0] = uint8((3*int(near[0]) + int(far[0]) + 2) / 4)
			row[2*last+1] = uint8((3*int(near[last]) + int(far[last]) + 2) / 4)
			active.enlarge(row[1:], near, far)
		}
	}
}

// Refine adds a residual, whose zero is 128, to a picture of its size.
func Refine(target, residual *image.YCbCr) {
	from := picture.Planes(residual)
	for i, to := range picture.Planes(target) {
		for y := range to.Height {
			active.refine(to.Row(y), from[i].Row(y))
		}
	}
}

// Residual replaces a prediction with the residual that [Refine] needs to turn it into wanted.
func Residual(prediction, wanted *image.YCbCr) {
	from := picture.Planes(wanted)
	for i, to := range picture.Planes(prediction) {
		for y := range to.Height {
			row := to.Row(y)
			for x, sample := range from[i].Row(y) {
				row[x] = uint8(min(max(int(sample)-int(row[x])+128, 0), 255))
			}
		}
	}
}
