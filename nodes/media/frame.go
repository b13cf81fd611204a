package media

import (
	"image"
	"sync"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/viewport"
)

// Frame is a UE's picture for one pose, with coarse depth. It can be reused, and is safe for concurrent use.
type Frame struct {
	viewport content.Viewport

	mu     sync.RWMutex // never held while a codec works, nor together with another frame's
	canvas *viewport.Canvas
}

// NewFrame returns a frame for the zero pose with nothing covered. The viewport must be that of a valid [Config].
func NewFrame(view content.Viewport) *Frame {
	return &Frame{viewport: view, canvas: viewport.NewCanvas(view)}
}

// Reset gives the frame a new pose, and leaves nothing covered.
func (f *Frame) Reset(pose content.Pose) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.canvas.Reset(pose)
}

// Covered returns the share of the picture that has been drawn. What a warp extends from an edge does not count.
func (f *Frame) Covered() unit.Fraction {
	f.mu.RLock()
	defer f.mu.RUnlock()
	return unit.Fraction(f.canvas.Covered())
}

// Picture returns a copy of the picture, which is black where nothing has been drawn.
func (f *Frame) Picture() *image.YCbCr {
	f.mu.RLock()
	defer f.mu.RUnlock()
	return f.canvas.Snapshot()
}

func (f *Frame) pose() content.Pose {
	f.mu.RLock()
	defer f.mu.RUnlock()
	return f.canvas.Pose
}

// update changes the canvas, unless the frame has been reset to another pose. It reports whether it did.
func (f *Frame) update(pose content.Pose, change func()) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.canvas.Pose != pose {
		return false
	}
	change()
	return true
}

// Warp replaces a frame's picture with others reprojected to its pose: by timewarp for rotation, and by spacewarp
// with their depth for position. Each pixel comes from the first frame that covers it, so put the newest first, and
// late tiles repeat older ones. What none covers is extended from the edge. Nil frames are skipped, and into may
// itself be among the sources.
func (w *Workspace) Warp(into *Frame, from ...*Frame) {
	pose := into.pose()
	canvas := w.renderer.blank(into.viewport, pose)
	for _, source := range from {
		if source != nil {
			source.mu.RLock()
			w.warper.Warp(canvas, source.canvas)
			source.mu.RUnlock()
		}
	}
	canvas.Finish()
	into.update(pose, func() { into.canvas, w.renderer.canvas = canvas, into.canvas })
}
