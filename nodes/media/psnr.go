package media

import (
	"image"
	"math"
)

// PSNR returns the peak signal-to-noise ratio of luma over the whole frame, in decibels. It is +Inf for equal
// pictures, and NaN for pictures that are empty or differ in size.
func PSNR(a, b *image.YCbCr) float64 {
	size := a.Rect.Size()
	if size != b.Rect.Size() {
		return math.NaN()
	}
	var squares int64
	for y := range size.Y {
		other := b.Y[y*b.YStride:][:size.X]
		for x, sample := range a.Y[y*a.YStride:][:size.X] {
			difference := int64(sample) - int64(other[x])
			squares += difference * difference
		}
	}
	return 10 * math.Log10(255*255*float64(size.X*size.Y)/float64(squares))
}
