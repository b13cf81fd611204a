package scenario

import (
	"fmt"
	"time"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// The limits on a scenario as a whole, which docs/files.md states. The range of each key is in its table.
const (
	maxNodes        = 5000
	maxLinks        = 10_000
	maxItems        = 20_000_000_000 // in the catalogue
	maxTiles        = 1 << 16        // of a panorama
	maxChanges      = 100_000        // events, each counted once for every link that it reaches
	maxRungs        = 16
	maxExpectations = 1000
	maxOverrides    = 10_000 // keys that Options sets
	maxProblems     = 20     // listed in one error

	// Products of keys that are each in range. Beyond these, a run takes many GB.
	maxUnderWay      = 2_000_000   // requests that may be issued within one timeout
	maxSocketCells   = 100         // every two cells open two connections
	maxHeadsetPixels = 500_000_000 // of all viewports, each of which is held several times

	maxTime     = 365 * 24 * time.Hour // sums of a few such times stay far from overflow
	maxDistance = 1_000_000            // metres from the origin of coordinates

	// fullPacket is the largest packet that a queue must have room for.
	fullPacket = 1500 * unit.Byte
)

// checkExtent refuses a scenario whose long form is beyond the limits of a file, since a run saves that and must be
// able to run from it again, and one whose events would take minutes to check.
func checkExtent(r *reader, root *document.Value, s *Scenario) {
	if len(r.problems) > 0 {
		return
	}
	// One node at a time, as the short form may have given thousands of UEs the same long list of waypoints.
	var extent document.Extent
	rest := *s
	rest.Nodes = nil
	fits := extent.Add(rest.tree())
	for i := 0; fits && i < len(s.Nodes); i++ {
		fits = extent.Add(nodeKeys.write(&s.Nodes[i]))
	}
	if !fits {
		r.fail(root, fmt.Sprintf("in the long form, with its defaults, the scenario is above the limit of %d values or %s",
			document.MaxValues, document.MaxFileSize), "use fewer nodes, links, events or waypoints")
	}
	named, changes := map[string]int{}, 0
	for _, l := range s.Links {
		named[l.Name]++
	}
	for _, e := range s.Events {
		changes += named[e.Link]
	}
	if changes > maxChanges {
		r.fail(root.At("events"), fmt.Sprintf("the events make %d changes to links, above the limit of %d", changes, maxChanges),
			"use fewer events, or a trace")
	}
}

// checkMemory refuses a run that is sure to exhaust the host, or would once its network fell behind.
func checkMemory(r *reader, s *Scenario, cells, ues int) {
	w, span := s.Workload, min(s.Workload.Timeout, max(s.Duration, s.Warmup, s.LeadIn))
	if underWay := float64(w.Rate) * float64(ues) * span.Seconds(); underWay > maxUnderWay && !w.Abandon {
		r.fail(&document.Value{Path: "workload"},
			fmt.Sprintf("%d UEs at %s may have %.0f requests under way, above the limit of %d", ues, w.Rate.PerSecond(), underWay, maxUnderWay),
			"lower workload.rate or workload.timeout")
	}
	if s.Engine != Emulator {
		return
	}
	if cells > maxSocketCells {
		r.fail(&document.Value{Path: "nodes"}, fmt.Sprintf("there are %d cells, above the limit of %d on sockets", cells, maxSocketCells),
			"use engine: model")
	}
	displayed := s.Content.Kind.Has(content.Viewports) && w.Arrivals != GoP && s.Compute.Mode == Measured
	if pixels := ues * s.Content.Viewport.Pixels(); displayed && pixels > maxHeadsetPixels {
		r.fail(&document.Value{Path: "content.viewport"},
			fmt.Sprintf("the viewports of %d UEs have %d pixels, above the limit of %d", ues, pixels, maxHeadsetPixels),
			"make it smaller, or use compute.mode: calibrated")
	}
}
