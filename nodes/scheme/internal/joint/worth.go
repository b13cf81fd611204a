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
	// patterned leaves out the views that are off the lattice.
	patterned bool
}

// counts reports whether another copy makes this one less needed.
func (v *valuation) counts(r *replica) bool {
	if r == v.copy {
		return !v.absent
	}
	if v.patterned && !v.onLattice(r.item) {
		return false
	}
	return r.node == v.copy.node || v.uses(cooperation)
}

func (v *valuation) held(item content.Item) bool {
	return slices.ContainsFunc(v.stock.of(item), v.counts)
}

// fetching returns the mean wait, over the cells, for an item from a cache.
func (v *valuation) fetching(item content.Item) (wait float64, held bool) {
	elsewhere, price, size := 1.0, v.prices.peer, unit.Size(0)
	for _, r := range v.stock.of(item) {
		if !v.counts(r) {
			continue
		}
		if held, size = true, r.size; r.node == v.Network.Core {
			price = v.prices.core
		} else {
			elsewhere -= v.demand.shareOf(r.node)
		}
	}
	return max(0, elsewhere) * price.of(size), held
}

// cost returns the mean wait for an item by the best way, and whether that is a miss.
func (v *valuation) cost(item content.Item) (cost float64, misses bool) {
	if wait, held := v.fetching(item); held {
		return wait, false
	}
	miss := v.prices.origin.of(v.SizeOf(item)) + v.prices.penalty
	made := miss
	switch {
	case !v.prices.canMake:
	case v.Catalogue.Kind == content.Views:
		if before, after, found := v.closestPair(item, v.held); found {
			first, _ := v.fetching(before)
			second, _ := v.fetching(after)
			made = max(first, second) + v.prices.making
		}
	default:
		for higher := range generic.RungsAbove(item) {
			if wait, held := v.fetching(higher); held {
				made = min(made, wait+v.prices.making)
			}
		}
	}
	return min(made, miss), made >= miss
}

// saving is what a listed copy saves per visit: the seconds of waiting, and the misses.
type saving struct{ seconds, misses float64 }

func (c *controller) savingOf(r *replica) (total saving) {
	v, segment := valuation{controller: c, copy: r}, c.demand.ofSegment(r.item)
	v.patterned = c.prices.canMake && c.onLattice(r.item)
	compare := func(item content.Item) (seconds float64) {
		v.absent = false
		with, stillMisses := v.cost(item)
		credit := 1.0
		if stillMisses && v.patterned { // the other half of the pair is yet to come
			wait, _ := v.fetching(r.item)
			with, credit = wait+c.prices.making, 0.5
		} else if stillMisses {
			return 0
		}
		v.absent = true
		without, misses := v.cost(item)
		if without > with {
			needed := credit * segment.of(item)
			if total.seconds += needed * (without - with); misses {
				total.misses += needed
			}
		}
		return without - with
	}
	own := compare(r.item)
	if r.claimEnds > c.visits { // one viewer's visit comes once in so many, and the others at this cell get nothing from it
		total.seconds += r.claim / float64(len(c.viewers)) * max(own, min(c.prices.core.of(r.size), c.prices.peer.of(r.size)))
	}
	if v.absent = true; !c.prices.canMake || v.held(r.item) {
		return total
	}
	c.derivable(r.item, func(item content.Item) { compare(item) })
	return total
}

// derivable yields the items that one could help to make.
func (j *joint) derivable(from content.Item, yield func(content.Item)) {
	if j.Catalogue.Kind == content.Ladder {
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

// revalue brings a listed copy's worth up to date.
func (c *controller) revalue(r *replica) {
	if r.worth = c.savingOf(r).seconds / float64(r.size); r.place.Queued() {
		c.stock.shelves[r.node].cheapest.Put(r)
	}
}

// onLattice reports whether a view's row and column are each a multiple of the range, or the end of a line. Those views
// give the most others for their room. No one of them shows that until the rest have come, so they are valued as if
// the views off the lattice were not there.
func (j *joint) onLattice(view content.Item) bool {
	on := func(index int, axis generic.Axis) bool {
		return index%j.reach == 0 || !axis.Wrap && index == axis.Count-1
	}
	return j.Catalogue.Kind == content.Views && on(view.Column, j.axes[0]) && on(view.Row, j.axes[1])
}
