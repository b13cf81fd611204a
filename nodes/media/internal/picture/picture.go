// Package picture holds the pixel layouts that the media kernels share.
package picture

import "image"

// Plane is a rectangle of 8-bit samples.
type Plane struct {
	Pix                   []uint8
	Stride, Width, Height int
}

// NewPlane returns a zeroed plane with no gap between its rows.
func NewPlane(width, height int) Plane {
	return Plane{Pix: make([]uint8, width*height), Stride: width, Width: width, Height: height}
}

// Row returns the samples of one row.
func (p Plane) Row(y int) []uint8 { return p.Pix[y*p.Stride:][:p.Width] }

// New returns a 4:2:0 picture at the origin, the one form that the kernels take.
func New(width, height int) *image.YCbCr {
	return image.NewYCbCr(image.Rect(0, 0, width, height), image.YCbCrSubsampleRatio420)
}

// Planes returns the Y, Cb and Cr planes of a 4:2:0 picture. They share its memory.
func Planes(p *image.YCbCr) [3]Plane {
	width, height := p.Rect.Dx(), p.Rect.Dy()
	return [3]Plane{
		{p.Y, p.YStride, width, height},
		{p.Cb, p.CStride, (width + 1) / 2, (height + 1) / 2},
		{p.Cr, p.CStride, (width + 1) / 2, (height + 1) / 2},
	}
}
