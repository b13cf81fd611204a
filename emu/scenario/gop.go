package scenario

import (
	"fmt"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// Window is a rectangle of tiles.
type Window struct {
	Rows, Columns int
}

var windowKey = field("window", optional, converted(cross(1, maxGridSide, 1, "ROWSxCOLUMNS, each"),
	func(sides [2]int) Window { return Window{Rows: sides[0], Columns: sides[1]} },
	func(w Window) [2]int { return [2]int{w.Rows, w.Columns} }),
	func(w *Workload) *Window { return &w.Window }).only("arrivals", arrivalsOf, string(GoP))

func checkGoPs(r *reader, at *document.Value, s *Scenario) {
	switch w, c := s.Workload, s.Content; {
	case !c.Kind.Has(content.Viewports):
		r.fail(at.At("arrivals"), "a GoP is asked for tile by tile", "set content.kind: tiles")
	case w.Window.Rows > c.Rows || w.Window.Columns > c.Columns:
		r.fail(at.At("window"), fmt.Sprintf("the window is larger than the %dx%d tiles", c.Rows, c.Columns), "make it smaller")
	case w.Window != Window{} && w.Head != "":
		r.fail(at.At("head"), "a window is drawn at random, and follows no head", "remove window or head")
	case s.Display.SaveFrames > 0:
		r.fail(at.At("arrivals"), "tiles of a GoP are decoded, and no frame is displayed", "remove display.save_frames")
	case w.Abandon:
		r.fail(at.At("abandon"), "each tile of a GoP would cancel the one before", "remove it")
	case w.Timeout < c.SegmentDuration+w.Startup:
		r.fail(blame(at, "timeout", "startup"), "requests would time out before their GoP is due on screen",
			"raise workload.timeout to "+unit.FormatDuration(c.SegmentDuration+w.Startup))
	}
}
