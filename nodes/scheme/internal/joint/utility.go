package joint

import (
	"slices"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// valuation works out what one copy saves.
type valuation struct {
	*controller
	copy *replica
	// absent pretends that the copy is not there.
	absent bool
	// latticeOnly leaves out the views that are off the lattice.
	latticeOnly bool
}

// counts reports whether another copy makes this one less needed.
func (v *valuation) counts(r *replica) bool {
	if r == v.copy {
		return !v.absent
	}
	if v.latticeOnly && !v.onLattice(r.item) {
		return false
	}
	return r.node == v.copy.node || v.uses(cooperation)
}

func (v *valuation) held(item content.Item) bool {
	return slices.ContainsFunc(v.mirror.of(item), v.counts)
}

// fetching returns the mean wait, over the cells, for an item from a cache.
func (v *valuation) fetching(item content.Item) (wait float64, held bool) {
	elsewhere, latency, size := 1.0, v.latencies.peer, unit.Size(0)
	for _, r := range v.mirror.of(item) {
		if !v.counts(r) {
			continue
		}
		held, size = true, r.size
		if r.node == v.Network.Core {
			latency = v.latencies.core
		} else {
			elsewhere -= v.demand.shareOf(r.node)
		}
	}
	return max(0, elsewhere) * latency.of(size), held
}

// cost returns the mean wait for an item by the best way, and whether that is a miss.
func (v *valuation) cost(item content.Item) (cost float64, misses bool) {
	if wait, held := v.fetching(item); held {
		return wait, false
	}
	miss := v.latencies.origin.of(v.SizeOf(item)) + v.latencies.penalty
	made := miss
	switch {
	case !v.latencies.canDerive:
	case v.Catalogue.Kind.Has(content.Synthesis):
		if before, after, found := generic.ClosestPair(v.axes, item, v.reach, v.held); found {
			first, _ := v.fetching(before)
			second, _ := v.fetching(after)
			made = max(first, second) + v.latencies.computeTime
		}
	default:
		for higher := range generic.RungsAbove(item) {
			if wait, held := v.fetching(higher); held {
				made = min(made, wait+v.latencies.computeTime)
			}
		}
	}
	return min(made, miss), made >= miss
}

// saving is what an added copy saves per visit: the seconds of waiting, and the misses.
type saving struct{ seconds, misses float64 }

// savingOf sums demand × (wait without the copy − wait with it), over the copy's item and all that can be made from it.
func (c *controller) savingOf(r *replica) (total saving) {
	v, segment := valuation{controller: c, copy: r}, c.demand.ofSegment(r.item)
	v.latticeOnly = c.latencies.canDerive && c.onLattice(r.item)
	compare := func(item content.Item) (seconds float64) {
		v.absent = false
		with, stillMisses := v.cost(item)
		credit := 1.0
		if stillMisses && v.latticeOnly { // the other half of the pair is yet to come
			wait, _ := v.fetching(r.item)
			with, credit = wait+c.latencies.computeTime, 0.5
		} else if stillMisses {
			return 0
		}
		v.absent = true
		without, misses := v.cost(item)
		if without > with {
			needed := credit * segment.of(item)
			total.seconds += needed * (without - with)
			if misses {
				total.misses += needed
			}
		}
		return without - with
	}
	own := compare(r.item)
	if r.pinEnds > c.visits { // one viewer's visit comes once in so many, and the others at this cell get nothing from it
		total.seconds += r.pin / float64(len(c.viewers)) * max(own, min(c.latencies.core.of(r.size), c.latencies.peer.of(r.size)))
	}
	v.absent = true
	if !c.latencies.canDerive || v.held(r.item) {
		return total
	}
	c.derivable(r.item, func(item content.Item) { compare(item) })
	return total
}

// derivable yields the items that one could help to make.
func (j *joint) derivable(from content.Item, yield func(content.Item)) {
	if j.Catalogue.Kind.Has(content.Transcoding) {
		for lower := from; lower.Level+1 < len(j.Catalogue.Levels); {
			lower.Level++
			yield(lower)
		}
		return
	}
	for _, axis := range j.axes {
		reach := axis.Reach(j.reach)
		for steps := 1; steps < reach; steps++ {
			for _, direction := range [...]int{1, -1} {
				// On a ring, a view that is in reach both ways counts once.
				if view, exists := axis.Move(from, direction*steps); exists && (direction > 0 || !axis.Wrap || axis.Count-steps >= reach) {
					yield(view)
				}
			}
		}
	}
}

// revalue brings an added copy's utility up to date.
func (c *controller) revalue(r *replica) {
	r.utility = c.savingOf(r).seconds / float64(r.size)
	if r.place.Queued() {
		c.mirror.caches[r.node].cheapest.Put(r)
	}
}

// onLattice reports whether a view's row and column are each a multiple of the range, or the end of a line. Those views
// give the most others for their room. No one of them shows that until the rest have come, so they are valued as if
// the views off the lattice were not there.
func (j *joint) onLattice(view content.Item) bool {
	on := func(index int, axis generic.Axis) bool {
		return index%j.reach == 0 || !axis.Wrap && index == axis.Count-1
	}
	return j.Catalogue.Kind.Has(content.Synthesis) && on(view.Column, j.axes[0]) && on(view.Row, j.axes[1])
}
