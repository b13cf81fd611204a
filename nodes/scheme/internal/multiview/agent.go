package multiview

import (
	"slices"

	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// replacer is a node's replacement policy, and at the proxy also says what to fetch.
type replacer interface {
	cache.Policy
	// requested is told of every request that reaches the node.
	requested(view content.Item)
	// fetches returns the views to get from the origin for a view that is not cached. With usable, which holds
	// the cached views of its fetch range, they must serve it. It leaves usable as it was.
	fetches(view content.Item, usable viewSet) []content.Item
}

// agent turns a replacer's fetches into plans.
type agent struct {
	*proxy
	replacer
	known    *scheme.Knowledge
	usable   viewSet
	near     []int
	counters counters
}

// counters counts first plans after the warm-up. Extra is their cost beyond that of a direct hit.
type counters struct {
	requests, misses int
	extra            float64
}

func (p *proxy) newAgent(known *scheme.Knowledge, c replacer) *agent {
	a := &agent{proxy: p, replacer: c, known: known, usable: p.newSet()}
	p.agents = append(p.agents, a)
	return a
}

func (a *agent) Policy() cache.Policy { return a.replacer }

func (a *agent) Plan(request scheme.Request) scheme.Plan {
	cell, view, core := request.Cell, request.Item, a.Network.Core
	a.requested(view)
	if a.known.Self() == cell && generic.Counted(request) {
		a.counters.requests++
	}
	switch {
	case a.known.Holds(cell, view):
		return scheme.Plan{Deliver: scheme.Read(cell, view)}
	case a.known.Self() != a.decider:
		return scheme.Plan{}
	case a.known.Holds(core, view):
		return scheme.Plan{Deliver: a.from(core, view, cell)}
	}
	if peer, _, ok := a.known.Nearest(cell, view, a.SizeOf(view)); ok {
		return scheme.Plan{Deliver: a.from(peer, view, cell)}
	}
	if !a.canSynthesise(request) {
		a.count(request, false, 1, way{})
		return scheme.Plan{Deliver: a.fetch(view, cell)}
	}
	return a.replace(request)
}

func (a *agent) from(holder scheme.NodeID, view content.Item, cell scheme.NodeID) scheme.Step {
	step := scheme.Read(holder, view).To(cell)
	step.Keep = a.copies
	return step
}

func (a *agent) count(request scheme.Request, hit bool, fetched int, sent way) {
	if !generic.Counted(request) {
		return
	}
	a.counters.extra += float64(fetched)*a.costs.fetch + a.costs.of(sent) - a.costs.send
	if !hit {
		a.counters.misses++
		a.counters.extra += a.costs.miss
	}
}

// canSynthesise is false if the job would be refused, or at the core would take longer than the origin.
func (a *agent) canSynthesise(request scheme.Request) bool {
	if !a.costs.atCore {
		_, able := a.known.ComputeTime(request.UE, scheme.OpSynthesise)
		return able
	}
	core := a.Network.Core
	job, able := a.known.ComputeTime(core, scheme.OpSynthesise)
	return able && job < a.Network.FetchTime(core, a.Network.Origin, a.SizeOf(request.Item))
}

// replace plans for a view that no cache holds: what is sent comes from the cached and the fetched views together.
func (a *agent) replace(request scheme.Request) (plan scheme.Plan) {
	wanted := a.number(request.Item)
	clear(a.usable)
	a.near = a.around(a.near[:0], wanted)
	for _, view := range a.near[1:] {
		if len(a.known.Holders(a.item(request.Item, view))) > 0 {
			a.usable.flip(view)
		}
	}
	_, hit := a.way(a.usable, wanted)
	fetched := a.fetches(request.Item, a.usable)
	for _, item := range fetched {
		if view := a.number(item); a.item(request.Item, view) == item && !a.usable.has(view) {
			a.usable.flip(view)
		}
	}
	sent, _ := a.way(a.usable, wanted)
	a.count(request, hit, len(fetched), sent)

	before, after := a.item(request.Item, sent.before), a.item(request.Item, sent.after)
	for _, item := range fetched {
		if item != before && item != after {
			plan.Background = append(plan.Background, a.fetch(item, a.decider))
		}
	}
	reference := func(at scheme.NodeID, item content.Item) scheme.Step {
		if slices.Contains(fetched, item) {
			if at == a.Network.Core {
				at = a.decider // which must get the chance to keep it
			}
			return a.fetch(item, at)
		}
		holder, _, _ := a.known.Nearest(at, item, a.SizeOf(item))
		return scheme.Read(holder, item)
	}
	switch cell, core := request.Cell, a.Network.Core; {
	case sent.distance == 0:
		plan.Deliver = a.fetch(request.Item, cell)
	case a.costs.atCore:
		plan.Deliver = scheme.Synthesise(core, request.Item, reference(core, before), reference(core, after)).To(cell)
	default:
		plan.Deliver = scheme.Synthesise(request.UE, request.Item, reference(cell, before).To(cell), reference(cell, after).To(cell))
	}
	return plan
}

// fetch brings a view from the origin to a node, and offers it to each cache on the way.
func (a *agent) fetch(view content.Item, to scheme.NodeID) scheme.Step {
	step := scheme.Read(a.Network.Origin, view).To(a.Network.Core)
	step.Keep = a.Network.Nodes[a.Network.Core].Cache > 0
	return step.To(to).Kept()
}
