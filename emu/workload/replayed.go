package workload

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/vremu/vremu/emu/workload/replay"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// replayed is a trace, dealt out to the UEs.
type replayed struct {
	byUE  [][]replay.Request // as Workload.ueIndex
	sizes map[content.Item]unit.Size
	count map[content.Item]int
	// used counts those of the rows that are due within the run.
	rows, used int
}

func (w *Workload) loadReplay() error {
	s := w.scenario
	trace, err := replay.Read(s.Workload.Trace, s.Workload.TraceColumns)
	if err != nil {
		return err
	}
	w.replayed = &replayed{byUE: make([][]replay.Request, len(w.ueIndex)), sizes: trace.Sizes, count: map[content.Item]int{}}
	w.replayed.rows = len(trace.Requests)
	if s.Workload.TraceSpread > 0 {
		trace.Spread(s.Workload.TraceSpread)
	}
	clear(w.videos)
	for place, request := range trace.Requests {
		if request.Due >= s.Duration {
			break
		}
		request.Order, w.replayed.used = place, place+1
		ue := request.Client % len(w.ueIndex)
		if trace.Clients != nil {
			if named, isUE := w.ueIndex[strings.ToLower(trace.Clients[request.Client])]; isUE {
				ue = named
			}
		}
		w.replayed.byUE[ue] = append(w.replayed.byUE[ue], request)
		w.replayed.count[request.Item]++
		w.videos[request.Item.Video]++
	}
	// A scheme that is given the popularity gets the trace's own.
	floats.CumSum(w.videos, w.videos)
	return nil
}

func (v *Viewer) nextReplayed() Request {
	if len(v.toReplay) == 0 {
		return Request{Due: linkmodel.Never}
	}
	next := v.toReplay[0]
	v.toReplay = v.toReplay[1:]
	return Request{Due: next.Due, Item: next.Item, order: next.Order}
}

// TraceSizes returns the sizes that a replayed trace gives its items, or nil. An item that it never asks for,
// which a scheme may still fetch, is as large as its largest.
func (w *Workload) TraceSizes() func(content.Item) unit.Size {
	if w.replayed == nil || w.replayed.sizes == nil {
		return nil
	}
	largest := slices.Max(slices.Collect(maps.Values(w.replayed.sizes)))
	return func(item content.Item) unit.Size { return cmp.Or(w.replayed.sizes[item], largest) }
}

func (w *Workload) replayedDemand(item content.Item) float64 {
	return float64(w.replayed.count[item]) / w.scenario.Duration.Seconds() / float64(len(w.ueIndex))
}

// TraceRows returns how many rows of a replayed trace are due within the run, and how many it has. Without a trace
// both are 0.
func (w *Workload) TraceRows() (used, rows int) {
	if w.replayed == nil {
		return 0, 0
	}
	return w.replayed.used, w.replayed.rows
}
