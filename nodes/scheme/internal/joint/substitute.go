package joint

import (
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// substitute serves a miss by fetching another item, from which the wanted one is then made: a higher rung, or the
// view that completes a pair. It does so if keeping that item saves more, in as many visits as have been counted, than
// the viewer loses now.
func (c *controller) substitute(request scheme.Request, cell scheme.NodeID) (step scheme.Step, better bool) {
	if !c.latencies.canDerive {
		return step, false
	}
	wanted := request.Item
	gain := func(item content.Item) (best float64) {
		for _, node := range [...]scheme.NodeID{cell, c.Network.Core} {
			if a, worthwhile := c.weighAdmission(node, item, 0); worthwhile {
				best = max(best, a.profit)
			}
		}
		return best*c.demand.visits - c.latencies.origin.of(c.SizeOf(item))
	}
	var other content.Item
	var pair [2]content.Item
	best, weighed := 0.0, false
	consider := func(item content.Item) {
		if len(c.mirror.of(item)) > 0 {
			return
		}
		var before, after content.Item
		if c.Catalogue.Kind.Has(content.Synthesis) {
			usable := func(view content.Item) bool { return view == item || len(c.known.Holders(view)) > 0 }
			var found bool
			before, after, found = generic.ClosestPair(c.axes, wanted, c.reach, usable)
			if !found {
				return
			}
		}
		if !weighed {
			best, weighed = gain(wanted)+c.latencies.computeTime, true
		}
		if its := gain(item); its > best {
			best, other, pair, better = its, item, [2]content.Item{before, after}, true
		}
	}
	if c.Catalogue.Kind.Has(content.Synthesis) {
		c.derivable(wanted, consider)
	} else {
		for higher := range generic.RungsAbove(wanted) {
			consider(higher)
		}
	}
	if !better {
		return step, false
	}
	// The job is placed as if the cell had the item, and then given the step that brings it.
	var made bestRoute
	if c.Catalogue.Kind.Has(content.Synthesis) {
		c.synthesise(&made, request, cell, pair[0], pair[1])
	} else {
		c.transcode(&made, cell, wanted, scheme.Read(cell, other))
	}
	if !made.found {
		return step, false
	}
	job := made.step.Made()
	c.book(made.step)
	for i, input := range job.Inputs { // shared with made.step
		if input.Item != other {
			continue
		}
		job.Inputs[i] = c.bringFromOrigin(cell, other, 0)
		if job.Node == c.Network.Core && !job.Inputs[i].Keep {
			job.Inputs[i] = job.Inputs[i].Inputs[0]
		}
	}
	return made.step, true
}
