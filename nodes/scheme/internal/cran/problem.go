package cran

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// The study's latencies per request, in ms: t_B and t_O.
const fronthaulMS, originMS = 5.0, 50.0

// outcome is how a request is served, in the order of service.
type outcome int

const (
	ownCell outcome = iota
	core
	otherCell
	coreSynthesis // both references are at the core
	anySynthesis
	origin
)

// problem is Eq. 25: one placement for the whole run that minimises the latency of known requests.
type problem struct {
	scheme.Setup
	axes       [2]generic.Axis
	reach      int // 0 if the core cannot synthesise
	latency    [origin + 1]float64
	requests   int
	viewDemand []*viewDemand // by item
	byItem     map[content.Item]*viewDemand
}

type viewDemand struct {
	item   content.Item
	index  int // in problem.wanted
	total  int
	byCell []cellCount
}

type cellCount struct {
	cell  scheme.NodeID
	count int
}

// placement gives the holders of each cached view.
type placement map[content.Item][]scheme.NodeID

func newProblem(setup scheme.Setup, requests iter.Seq[scheme.Request]) *problem {
	p := &problem{Setup: setup, axes: generic.Axes(setup.Catalogue), byItem: map[content.Item]*viewDemand{}}
	if setup.Network.Nodes[setup.Network.Core].Processors > 0 {
		p.reach = generic.Range.In(setup)
	}
	job := p.synthesisMS()
	p.latency = [...]float64{
		0, fronthaulMS, 2 * fronthaulMS, min(fronthaulMS+job, originMS), min(2*fronthaulMS+job, originMS), originMS,
	}
	for request := range requests {
		if request.Time < 0 {
			continue
		}
		w := p.byItem[request.Item]
		if w == nil {
			w = &viewDemand{item: request.Item}
			p.byItem[w.item] = w
		}
		at := slices.IndexFunc(w.byCell, func(c cellCount) bool { return c.cell == request.Cell })
		if at < 0 {
			at, w.byCell = len(w.byCell), append(w.byCell, cellCount{cell: request.Cell})
		}
		w.byCell[at].count++
		w.total++
		p.requests++
	}
	p.viewDemand = slices.SortedFunc(maps.Values(p.byItem), func(a, b *viewDemand) int { return a.item.Compare(b.item) })
	for i, w := range p.viewDemand {
		w.index = i
	}
	return p
}

// synthesisMS is the calibrated time of a job, but at least t_B, so that the order of service is also that of latency.
func (p *problem) synthesisMS() float64 {
	if p.Cost == nil || p.reach == 0 {
		return fronthaulMS
	}
	node, view := p.Network.Core, content.Item{}
	cost := p.Cost(scheme.Synthesise(node, view, scheme.Read(node, view), scheme.Read(node, view)))
	return max(fronthaulMS, float64(cost)/float64(time.Millisecond)/cmp.Or(p.Network.Nodes[node].Speed, 1))
}

func (p *problem) caches() []scheme.NodeID {
	return slices.DeleteFunc(append([]scheme.NodeID{p.Network.Core}, p.Network.Cells...),
		func(node scheme.NodeID) bool { return p.Network.Nodes[node].Cache == 0 })
}

func (p *problem) synthesisable(view content.Item, held func(content.Item) bool) bool {
	_, _, found := generic.ClosestPair(p.axes, view, p.reach, held)
	return found
}

// evaluate returns a placement's summed latency, and the requests that need no origin.
func (p *problem) evaluate(placed placement) (latency float64, hits int) {
	anywhere := func(view content.Item) bool { return len(placed[view]) > 0 }
	atCore := func(view content.Item) bool { return slices.Contains(placed[view], p.Network.Core) }
	for _, w := range p.viewDemand {
		remote := origin
		switch {
		case atCore(w.item):
			remote = core
		case anywhere(w.item):
			remote = otherCell
		case p.latency[coreSynthesis] < originMS && p.synthesisable(w.item, atCore):
			remote = coreSynthesis
		case p.latency[anySynthesis] < originMS && p.synthesisable(w.item, anywhere):
			remote = anySynthesis
		}
		if remote != origin {
			hits += w.total
		}
		for _, c := range w.byCell {
			if !slices.Contains(placed[w.item], c.cell) {
				latency += float64(c.count) * p.latency[remote]
			}
		}
	}
	return latency, hits
}
