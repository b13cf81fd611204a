// Package tiling cuts an equirectangular panorama into tiles that can each be rendered alone.
// Ingested folders depend on this layout: a change needs a new format version.
package tiling

import (
	"image"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/picture"
)

const (
	// guard is how many pixels of its neighbours a tile repeats on each side, at least, for interpolation to reach.
	guard = 4
	// DepthPitch is how many pixels a tile's depth samples are apart.
	DepthPitch = 4
	// minSide leaves a base layer one macroblock.
	minSide = 32
)

// Layout is a grid over a panorama. All its tiles are coded at one size, so one codec process serves them.
type Layout struct {
	Panorama      content.Resolution
	Rows, Columns int
	// Size is a multiple of DepthPitch each way.
	Size image.Point
}

// New returns the layout for a panorama of even size.
func New(panorama content.Resolution, rows, columns int) Layout {
	side := func(pixels, count int) int {
		longest := minSide
		for i := range count {
			longest = max(longest, ((i+1)*pixels+count-1)/count+guard-start(i, pixels, count))
		}
		return (longest + DepthPitch - 1) / DepthPitch * DepthPitch
	}
	return Layout{panorama, rows, columns, image.Pt(side(panorama.Width, columns), side(panorama.Height, rows))}
}

func start(index, pixels, count int) int { return (index*pixels/count)&^1 - guard }

// Area returns the pixels that a tile holds. They may lie across the seam or beyond a pole.
func (l Layout) Area(row, column int) image.Rectangle {
	corner := image.Pt(start(column, l.Panorama.Width, l.Columns), start(row, l.Panorama.Height, l.Rows))
	return image.Rectangle{Min: corner, Max: corner.Add(l.Size)}
}

// Cut fills a picture of the layout's size with a tile.
func (l Layout) Cut(tile, panorama *image.YCbCr, row, column int) {
	from := picture.Planes(panorama)
	for i, to := range picture.Planes(tile) {
		corner := l.Area(row, column).Min.Div(min(i+1, 2))
		for y := range to.Height {
			source, x := locate(from[i], corner.X, corner.Y+y)
			for out := to.Row(y); len(out) > 0; x = 0 {
				out = out[copy(out, source[x:]):]
			}
		}
	}
}

// CutDepth returns a tile's coarse depth from that of every pixel.
func (l Layout) CutDepth(depth picture.Plane, row, column int) picture.Plane {
	coarse := picture.NewPlane(l.Size.X/DepthPitch, l.Size.Y/DepthPitch)
	corner := l.Area(row, column).Min.Add(image.Pt(DepthPitch/2, DepthPitch/2))
	for y := range coarse.Height {
		source, left := locate(depth, corner.X, corner.Y+y*DepthPitch)
		for x := range coarse.Width {
			coarse.Row(y)[x] = source[(left+x*DepthPitch)%depth.Width]
		}
	}
	return coarse
}

// locate returns the row and column of a place that may be off the plane. Beyond a pole lies the far side of the sphere.
func locate(plane picture.Plane, x, y int) (row []uint8, column int) {
	y = (y + 2*plane.Height) % (2 * plane.Height)
	if y >= plane.Height {
		x, y = x+plane.Width/2, 2*plane.Height-1-y
	}
	return plane.Row(y), (x + plane.Width) % plane.Width
}
