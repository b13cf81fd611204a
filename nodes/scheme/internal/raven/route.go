package raven

import (
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// agent tries, in order: the own cache; a peer's; transcoding the own copy; transcoding at a peer; fetching from a
// peer and transcoding; the origin. All but the first are the core's to decide if cells collaborate.
type agent struct {
	*family
	known        *scheme.Knowledge
	allocator    *allocator
	profitPolicy *profitPolicy // nil for LRU
	counters     counters
}

// counters counts first plans after the warm-up. Starved misses had a higher rung cached, and no power to transcode it.
type counters struct {
	requests, misses, transcodings, starved int
	fromPeers                               int
	peak                                    share
}

func (a *agent) Plan(request scheme.Request) scheme.Plan {
	cell, rung := request.Cell, request.Item
	atCore := a.known.Self() == a.Network.Core
	if a.profitPolicy != nil && request.Attempt == 0 {
		a.profitPolicy.requested(rung)
	}
	if !atCore && generic.Counted(request) {
		a.counters.requests++
	}
	switch {
	case a.known.Holds(cell, rung):
		return scheme.Plan{Deliver: scheme.Read(cell, rung)}
	case a.collaborate && !atCore:
		return scheme.Plan{}
	}
	a.allocator.open(request)
	var step scheme.Step
	if peer, _, ok := a.known.Nearest(cell, rung, a.SizeOf(rung)); ok {
		step = scheme.Read(peer, rung).To(cell)
		step.Keep = a.replicate
	} else {
		step = a.obtain(request).To(cell)
		step.Keep = a.keeps(cell, rung)
	}
	step.Walk(func(s scheme.Step) {
		if s.Op == scheme.OpRead && s.Node != cell && s.Node != a.Network.Origin && generic.Counted(request) {
			a.counters.fromPeers++
		}
	})
	return scheme.Plan{Deliver: step}
}

// obtain returns the way to a rung that no cell holds.
func (a *agent) obtain(request scheme.Request) scheme.Step {
	copies := a.higherCopies(request.Item)
	if step, ok := a.transcoding(request, copies); ok {
		return step
	}
	if generic.Counted(request) {
		a.counters.misses++
		if len(copies) > 0 {
			a.counters.starved++
		}
	}
	if top := topOf(request.Item); a.topOnly && top != request.Item && len(copies) == 0 {
		if step, ok := a.transcodeAt(request.Cell, request, a.fromOrigin(top).To(request.Cell).Kept()); ok {
			return step
		}
	}
	return a.fromOrigin(request.Item)
}

func (a *agent) keeps(cell scheme.NodeID, rung content.Item) bool {
	switch {
	case a.static, a.topOnly && rung.Level > 0:
		return false
	case a.profitPolicy != nil:
		return a.profitPolicy.worthOffering(cell, rung, a.allocator.free(cell))
	}
	return true
}

func (a *agent) fromOrigin(rung content.Item) scheme.Step {
	return scheme.Read(a.Network.Origin, rung).To(a.Network.Core)
}

func (a *agent) transcoding(request scheme.Request, copies []scheme.Step) (scheme.Step, bool) {
	cell := request.Cell
	if a.schedule != nil {
		return a.scheduledTranscoding(request, copies)
	}
	for _, place := range []func(holder scheme.NodeID) (node scheme.NodeID, applies bool){
		func(holder scheme.NodeID) (scheme.NodeID, bool) { return cell, holder == cell },
		func(holder scheme.NodeID) (scheme.NodeID, bool) { return holder, holder != cell },
		func(holder scheme.NodeID) (scheme.NodeID, bool) { return cell, holder != cell },
	} {
		for _, higher := range copies {
			if node, applies := place(higher.Node); applies {
				if step, ok := a.transcodeAt(node, request, higher); ok {
					return step, true
				}
			}
		}
	}
	return scheme.Step{}, false
}

// transcodeAt charges the node's budget if it returns true.
func (a *agent) transcodeAt(node scheme.NodeID, request scheme.Request, higher scheme.Step) (scheme.Step, bool) {
	if _, able := a.known.ComputeTime(node, scheme.OpTranscode); !able || !a.allocator.take(node, higher.Item.Level, request) {
		return scheme.Step{}, false
	}
	if generic.Counted(request) {
		a.counters.transcodings++
		a.counters.peak = max(a.counters.peak, a.allocator.used[node])
	}
	return scheme.Transcode(node, request.Item, higher), true
}

// higherCopies lists what a rung could be transcoded from, closest rung first since that is the cheapest.
func (a *agent) higherCopies(rung content.Item) []scheme.Step {
	if !a.transcode {
		return nil
	}
	var copies []scheme.Step
	for higher := range generic.RungsAbove(rung) {
		for _, holder := range a.known.Holders(higher) {
			copies = append(copies, scheme.Read(holder, higher))
		}
	}
	return copies
}

// topOf returns the top rung of an item's segment, which also stands for the segment.
func topOf(rung content.Item) content.Item {
	rung.Level = 0
	return rung
}
