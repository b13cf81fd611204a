// Package picture holds the pixel layouts that the media kernels share.
package picture

import "image"

// Nearness is the depth level of a point of a panorama that is one metre away. Levels fall as 1 / distance.
const Nearness = 255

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

// Crop fills target from source, starting at an even corner.
func Crop(target, source *image.YCbCr, corner image.Point) {
	from := Planes(source)
	for i, to := range Planes(target) {
		at := corner.Div(min(i+1, 2))
		for y := range to.Height {
			copy(to.Row(y), from[i].Row(at.Y + y)[at.X:])
		}
	}
}

// Clone returns a copy with no gap between its rows.
func Clone(p *image.YCbCr) *image.YCbCr {
	clone := New(p.Rect.Dx(), p.Rect.Dy())
	Crop(clone, p, image.Point{})
	return clone
}

// Reshape returns a picture of some size with undefined content, in the memory of old if that is enough. Old may be nil.
func Reshape(old *image.YCbCr, size image.Point) *image.YCbCr {
	width, height := (size.X+1)/2, (size.Y+1)/2
	if old == nil || cap(old.Y) < size.X*size.Y || cap(old.Cb) < width*height {
		return New(size.X, size.Y)
	}
	old.Y, old.Cb, old.Cr = old.Y[:size.X*size.Y], old.Cb[:width*height], old.Cr[:width*height]
	old.YStride, old.CStride, old.Rect = size.X, width, image.Rectangle{Max: size}
	return old
}
