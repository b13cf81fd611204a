// Package viewport draws a flat view from patches of an equirectangular panorama, and warps it to other poses.
// Nothing in it is safe for concurrent use, and nothing allocates once its buffers have grown.
package viewport

import (
	"bytes"
	"image"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/picture"
)

const (
	// Cell is the side in pixels of the square that shares one depth, and of a cell of the warp's mesh.
	Cell          = 8
	blocksPerCell = Cell / 2
	// Macroblock is the side in pixels of the squares that codecs work in.
	Macroblock = 16
)

// What a block of 2x2 pixels holds.
const (
	empty    = 0
	extended = 1 // a guess from the nearest edge
	covered  = 255
)

// Canvas is a viewport's picture, which may be covered only in part.
type Canvas struct {
	Viewport content.Viewport
	Pose     content.Pose
	Picture  *image.YCbCr
	// Depth holds, for each cell, [picture.Nearness] divided by the distance from the eye. Zero is infinitely far.
	Depth  picture.Plane
	blocks picture.Plane
	// warped says that the eye is at the pose's position, not at the camera's centre.
	warped bool
}

// NewCanvas returns a canvas with nothing covered.
func NewCanvas(viewport content.Viewport) *Canvas {
	width, height, cells := viewport.Width, viewport.Height, Cells(viewport)
	return &Canvas{
		Viewport: viewport, Picture: picture.New(width, height),
		Depth: picture.NewPlane(cells.X, cells.Y), blocks: picture.NewPlane(width/2, height/2),
	}
}

// Cells returns the size of a viewport's depth.
func Cells(viewport content.Viewport) image.Point {
	return image.Pt(viewport.Width+Cell-1, viewport.Height+Cell-1).Div(Cell)
}

// Reset leaves nothing covered.
func (c *Canvas) Reset(pose content.Pose) {
	c.Pose, c.warped = pose, false
	clear(c.blocks.Pix)
	clear(c.Depth.Pix)
}

// Covered returns the share of the picture that has been drawn.
func (c *Canvas) Covered() float64 {
	return float64(bytes.Count(c.blocks.Pix, []byte{covered})) / float64(len(c.blocks.Pix))
}

// Snapshot returns a copy of the picture, black where it holds nothing.
func (c *Canvas) Snapshot() *image.YCbCr {
	snapshot := picture.Clone(c.Picture)
	for line := range c.blocks.Height {
		for start, end := range runs(c.blocks.Row(line), empty) {
			blank(picture.Planes(snapshot), line, start, end)
		}
	}
	return snapshot
}

// cover marks a span as drawn from the camera's centre. What a warp left is of another eye, and goes.
func (c *Canvas) cover(span content.Span) {
	if c.warped {
		c.Reset(c.Pose)
	}
	fill(c.blocks.Row(span.Line)[span.Start:span.End], covered)
}

// cellsOf returns the cells that a span touches.
func cellsOf(span content.Span) (row, start, end int) {
	return span.Line / blocksPerCell, span.Start / blocksPerCell, (span.End + blocksPerCell - 1) / blocksPerCell
}

// deepen takes the cells that some spans touch from a row of depths. It keeps the nearer of two depths, so that the
// order in which tiles meet in a cell does not matter.
func (c *Canvas) deepen(spans []content.Span, depths []uint8) {
	var doneStart, doneEnd int
	for _, span := range spans {
		row, start, end := cellsOf(span)
		cells := c.Depth.Row(row)
		for i := start; i < end; i++ {
			if i >= doneStart && i < doneEnd {
				i = doneEnd - 1
			} else {
				cells[i] = max(cells[i], depths[i])
			}
		}
		doneStart, doneEnd = start, end
	}
}

// Bounds returns the smallest rectangle of whole macroblocks that holds the spans. It is never empty.
func Bounds(spans []content.Span) image.Rectangle {
	const side = Macroblock / 2
	bounds := image.Rect(0, 0, Macroblock, Macroblock)
	for i, span := range spans {
		own := image.Rect(span.Start/side, span.Line/side, (span.End+side-1)/side, span.Line/side+1)
		own.Min, own.Max = own.Min.Mul(Macroblock), own.Max.Mul(Macroblock)
		if i == 0 {
			bounds = own
		}
		bounds = bounds.Union(own)
	}
	return bounds
}

// Paste copies spans from a picture whose top left pixel is at corner, and from the depth of a whole canvas.
func (c *Canvas) Paste(spans []content.Span, part *image.YCbCr, corner image.Point, depth picture.Plane) {
	to, from := picture.Planes(c.Picture), picture.Planes(part)
	for n, span := range spans {
		c.cover(span)
		for y := 2 * span.Line; y < 2*span.Line+2; y++ {
			copy(to[0].Row(y)[2*span.Start:2*span.End], from[0].Row(y - corner.Y)[2*span.Start-corner.X:])
		}
		for i := 1; i < len(to); i++ {
			copy(to[i].Row(span.Line)[span.Start:span.End], from[i].Row(span.Line - corner.Y/2)[span.Start-corner.X/2:])
		}
		c.deepen(spans[n:n+1], depth.Row(span.Line/blocksPerCell))
	}
	c.bleed(spans)
}
