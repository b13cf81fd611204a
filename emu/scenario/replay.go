package scenario

import (
	"fmt"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/emu/workload/replay"
	"github.com/vremu/vremu/nodes/content"
)

// Replay takes the requests from a table.
const Replay Arrivals = "trace"

// checkReplay reads the trace, to see that the catalogue has room for it.
func checkReplay(r *reader, root *document.Value, s *Scenario) {
	at, c := root.At("workload").At("trace"), s.Content
	if c.Kind.Has(content.Viewports) || s.Warmup > 0 || s.Workload.Rung == RadioRung || s.Workload.Head != "" {
		r.fail(at, "a trace fixes every request", "use content of kind views or ladder, and no warmup, head or rung: radio")
		return
	}
	trace, err := replay.Read(s.Workload.Trace, s.Workload.TraceColumns)
	if err != nil {
		r.failWith(at, err)
		return
	}
	if e := trace.Extent; e.Video > c.Videos || e.Segment > c.Segments || e.Row > c.Rows || e.Column > c.Columns || e.Level > len(c.Levels) {
		r.fail(at, "the trace asks for items that the catalogue lacks",
			fmt.Sprintf("give content at least %d videos, %d segments, %dx%d views and %d rungs", e.Video, e.Segment, e.Row, e.Column, e.Level))
	}
}
