package joint

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// router finds the quickest way to serve a request from the caches, by what one node knows.
type router struct {
	*joint
	known *scheme.Knowledge
	links links
}

func newRouter(j *joint, known *scheme.Knowledge) *router {
	return &router{joint: j, known: known, links: links{network: j.Network}}
}

// begin sets the time. A cell's report is a little older than the core's own requests.
func (r *router) begin(request scheme.Request) {
	if r.links.now == 0 || request.Time > r.links.now {
		r.links.now = request.Time
	}
}

// route is a step, and the wait that it is expected to add to that of an item which lies ready at the cell.
type route struct {
	step  scheme.Step
	delay time.Duration
}

// bestRoute keeps the quickest way that it is shown. Among equals the first wins.
type bestRoute struct {
	route
	found bool
}

func (c *bestRoute) beatenBy(delay time.Duration) bool { return !c.found || delay < c.delay }

func (c *bestRoute) take(step scheme.Step, delay time.Duration) {
	*c = bestRoute{route{step, delay}, true}
}

// nearest returns the holder that node can fetch an item from soonest.
func (r *router) nearest(node scheme.NodeID, item content.Item) (holder scheme.NodeID, delay time.Duration, found bool) {
	holders := r.known.Holders(item)
	if len(holders) == 0 {
		return node, 0, false
	}
	// Each node looks from itself onwards, so that equal holders share the work.
	first, own := slices.BinarySearch(holders, node)
	if own {
		return node, 0, true
	}
	size := r.SizeOf(item)
	for i := range holders {
		other := holders[(first+i)%len(holders)]
		if wait := r.links.delay(node, other, size); !found || wait < delay {
			holder, delay, found = other, wait, true
		}
	}
	return holder, delay, true
}

// delayToCell is the wait for bytes to go from a node to the cell. The core's come with its answer, so need no round trip.
func (r *router) delayToCell(cell, from scheme.NodeID, size unit.Size) time.Duration {
	delay := r.links.delay(cell, from, size)
	if from == r.Network.Core && from == r.known.Self() {
		delay -= r.links.idle(cell, from, 0)
	}
	return delay
}

// direct returns the quickest way to have a cached item at the cell.
func (r *router) direct(cell scheme.NodeID, item content.Item) (route, bool) {
	holder, delay, found := r.nearest(cell, item)
	if core := r.Network.Core; found && holder != cell && r.known.Holds(core, item) {
		if fromCore := r.delayToCell(cell, core, r.SizeOf(item)); fromCore <= delay {
			holder, delay = core, fromCore
		}
	}
	if !found {
		return route{}, false
	}
	return route{scheme.Read(holder, item).To(cell), delay}, true
}

// job returns the time that a step takes, and how much of that is the queue. A node's own reports give both, once it
// has done such work. Until then, and at a UE, the calibrated cost stands in.
func (r *router) job(step scheme.Step) (total, queued time.Duration, able bool) {
	node := &r.Network.Nodes[step.Node]
	total, able = r.known.ComputeTime(step.Node, step.Op)
	switch {
	case !able:
	case total == 0 || !r.uses(measurement):
		total = time.Duration(float64(r.Cost(step)) / node.Speed)
	case r.known.IdleProcessors(step.Node) == 0:
		queued = total - r.known.JobTime(step.Node, step.Op)
	}
	return total, queued, able
}

// computeSites returns the nodes whose load the router knows, among those on a request's way and a holder.
func (r *router) computeSites(cell, holder scheme.NodeID) []scheme.NodeID {
	switch core := r.Network.Core; {
	case r.known.Self() != core:
		return []scheme.NodeID{cell}
	case holder == cell || holder == core:
		return []scheme.NodeID{cell, core}
	default:
		return []scheme.NodeID{cell, core, holder}
	}
}

// derived returns the quickest way to make the item from cached ones. It ends at the cell or at the UE.
func (r *router) derived(request scheme.Request, cell scheme.NodeID) (route, bool) {
	var best bestRoute
	switch {
	case !r.uses(derivation):
	case r.Catalogue.Kind.Has(content.Transcoding):
		for higher := range generic.RungsAbove(request.Item) {
			for _, holder := range r.known.Holders(higher) {
				r.transcode(&best, cell, request.Item, scheme.Read(holder, higher))
			}
		}
	case r.Catalogue.Kind.Has(content.Synthesis):
		held := func(view content.Item) bool { return len(r.known.Holders(view)) > 0 }
		if before, after, found := generic.ClosestPair(r.axes, request.Item, r.reach, held); found {
			r.synthesise(&best, request, cell, before, after)
		}
	}
	return best.route, best.found
}

func (r *router) transcode(best *bestRoute, cell scheme.NodeID, rung content.Item, higher scheme.Step) {
	for _, site := range r.computeSites(cell, higher.Node) {
		step := scheme.Transcode(site, rung, higher)
		work, _, able := r.job(step)
		delay := r.links.delay(site, higher.Node, r.SizeOf(higher.Item)) + work + r.delayToCell(cell, site, r.SizeOf(rung))
		if able && best.beatenBy(delay) {
			best.take(step.To(cell), delay)
		}
	}
}

func (r *router) synthesise(best *bestRoute, request scheme.Request, cell scheme.NodeID, before, after content.Item) {
	view := request.Item
	for _, site := range append(r.computeSites(cell, cell), request.UE) {
		if r.Network.Nodes[site].Processors == 0 {
			continue
		}
		gather, delay := site, time.Duration(0)
		if site == request.UE { // the second view crosses the radio too
			gather, delay = cell, r.radioTime(request.UE, cell, r.SizeOf(view))
		}
		first, firstWait, _ := r.nearest(gather, before)
		second, secondWait, _ := r.nearest(gather, after)
		step := scheme.Synthesise(site, view, scheme.Read(first, before), scheme.Read(second, after))
		work, _, able := r.job(step)
		delay += max(firstWait, secondWait) + work + r.delayToCell(cell, gather, r.SizeOf(view))
		if !able || !best.beatenBy(delay) {
			continue
		}
		if site == request.UE {
			step.Inputs[0], step.Inputs[1] = step.Inputs[0].To(cell), step.Inputs[1].To(cell)
		} else {
			step = step.To(cell)
		}
		best.take(step, delay)
	}
}
