// Package workload decides what each UE asks for, and when. A viewer's requests depend only on the scenario, the seed
// and the UE's name: never on the answers, the scheme or the other UEs.
package workload

import (
	"iter"
	"math/rand/v2"
	"time"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload/head"
	"github.com/vremu/vremu/emu/workload/replay"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Request is a pose that needs an item.
type Request struct {
	// Due is when the pose is to be sampled, from the start of the run.
	Due time.Duration
	// Item is what is wanted. For a viewport it gives the video and the segment, and Tiles the layers of each tile.
	Item  content.Item
	Tiles []content.Item
	Pose  content.Pose
	// order is the place in a replayed trace.
	order int
}

// Workload is the behaviour of every viewer in a scenario.
type Workload struct {
	scenario      *scenario.Scenario
	videos, views zipf
	recorded      []head.Path
	replayed      *replayed
	// ueIndex gives each UE's place among the UEs, which picks its recorded viewer.
	ueIndex map[string]int
}

// New returns the workload of a valid scenario.
func New(s *scenario.Scenario) (*Workload, error) {
	w := &Workload{
		scenario: s,
		videos:   newZipf(s.Content.Videos, s.Workload.Zipf),
		views:    newZipf(s.Content.Rows*s.Content.Columns, s.Workload.ViewZipf),
		ueIndex:  map[string]int{},
	}
	for _, node := range s.Nodes {
		if node.Role == scheme.UE {
			w.ueIndex[node.Name] = len(w.ueIndex)
		}
	}
	if s.Workload.Arrivals == scenario.Replay {
		return w, w.loadReplay()
	}
	if s.Workload.Head != "" {
		trace, err := head.Read(s.Workload.Head, head.Options{Columns: s.Workload.HeadColumns})
		if err != nil {
			return nil, err
		}
		w.recorded = trace.Paths()
	}
	return w, nil
}

// Head returns where a UE's viewer looks.
func (w *Workload) Head(ue string) head.Path {
	if len(w.recorded) > 0 {
		return w.recorded[w.ueIndex[ue]%len(w.recorded)]
	}
	return head.Synthetic(w.scenario.Seed, ue, w.scenario.Workload.HeadSpeed)
}

// Viewer yields one UE's requests in order, without end. For a player it yields the items only: when to ask, and
// for which rung, is the player's to say.
type Viewer struct {
	workload    *Workload
	viewing     *viewing
	head        head.Path
	gaps, views *rand.Rand

	seconds float64 // of the latest Poisson arrival
	view    int     // the latest drawn, or -1
	// The next pose sample, the end of the present segment, and what was last asked for.
	due, segmentEnd time.Duration
	segment, asked  content.Item
	gops            *gops
	toReplay        []replay.Request
}

// Viewer returns the viewer at a UE.
func (w *Workload) Viewer(ue string) *Viewer {
	v := &Viewer{workload: w, viewing: w.newViewing(ue), head: w.Head(ue), gaps: w.stream("arrivals", ue), views: w.stream("views", ue)}
	v.view = -1
	if w.replayed != nil {
		v.toReplay = w.replayed.byUE[w.ueIndex[ue]]
	}
	if s := w.scenario; s.Workload.Arrivals == scenario.Pose {
		// Viewers are out of step with each other, in their samples and in their segments.
		v.due = time.Duration(v.gaps.Int64N(int64(s.Workload.Rate.Period())))
		v.segmentEnd = time.Duration(v.gaps.Int64N(int64(s.Content.SegmentDuration)))
		v.segment, v.asked = v.viewing.next(), content.Item{Video: -1}
	}
	return v
}

func (w *Workload) stream(purpose, ue string) *rand.Rand {
	return random.Stream(w.scenario.Seed, purpose, ue)
}

// Next returns the next request.
func (v *Viewer) Next() Request {
	s := v.workload.scenario
	var request Request
	switch s.Workload.Arrivals {
	case scenario.Replay:
		return v.nextReplayed()
	case scenario.GoP:
		return v.nextOfGoP()
	case scenario.Pose:
		request = v.nextPose()
	case scenario.Poisson:
		v.seconds += v.gaps.ExpFloat64() / float64(s.Workload.Rate)
		request.Due = linkmodel.CeilNanoseconds(v.seconds * float64(time.Second))
		fallthrough
	default:
		request.Item = v.viewing.next()
		if s.Content.Kind.Has(content.Synthesis) {
			view := v.nextView()
			request.Item.Row, request.Item.Column = view/s.Content.Columns, view%s.Content.Columns
		}
	}
	if s.Content.Kind.Has(content.Viewports) {
		request.Pose = v.head.At(request.Due)
		for _, tile := range s.Content.TilesFor(request.Pose) {
			for layer := range s.Content.Levels {
				request.Tiles = append(request.Tiles,
					content.Item{Video: request.Item.Video, Segment: request.Item.Segment, Row: tile.Row, Column: tile.Column, Level: layer})
			}
		}
	}
	return request
}

// nextPose samples the head until it needs something new. Every pose needs its own viewport of tiles.
func (v *Viewer) nextPose() Request {
	s := v.workload.scenario
	for {
		request := Request{Due: v.due}
		for ; v.due >= v.segmentEnd; v.segmentEnd += s.Content.SegmentDuration {
			v.segment = v.viewing.next()
		}
		v.due += s.Workload.Rate.Period()
		request.Item = v.segment
		if s.Content.Kind.Has(content.Synthesis) {
			request.Item.Row, request.Item.Column = viewAt(v.head.At(request.Due), s.Content.Catalogue)
		}
		// A viewer whose needs never change is past the end of any run at some point.
		if request.Item != v.asked || s.Content.Kind.Has(content.Viewports) || request.Due > s.Duration {
			v.asked = request.Item
			return request
		}
	}
}

// viewAt returns the view that a head points at: columns divide the yaw, and rows the pitch from the top.
func viewAt(pose content.Pose, grid content.Catalogue) (row, column int) {
	return min(int(float64(90-pose.Pitch)/180*float64(grid.Rows)), grid.Rows-1),
		min(int(float64(pose.Yaw+180)/360*float64(grid.Columns)), grid.Columns-1)
}

// Requests returns a UE's open-loop requests in order, up to the end of the scenario.
func (w *Workload) Requests(ue string) iter.Seq[Request] {
	return func(yield func(Request) bool) {
		viewer := w.Viewer(ue)
		for request := viewer.Next(); request.Due < w.scenario.Duration && yield(request); {
			request = viewer.Next()
		}
	}
}

// RungFor returns the highest rung whose bit rate fits in the available rate, or else the lowest.
func RungFor(available unit.Rate, ladder []unit.Rate) int {
	for level, needed := range ladder {
		if needed <= available {
			return level
		}
	}
	return len(ladder) - 1
}
