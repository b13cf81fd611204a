package joint

import (
	"math"

	"github.com/vremu/vremu/nodes/scheme"
)

const (
	// placesPerRequest is how many of the segment's items are considered for their lasting utility, in turn.
	placesPerRequest = 8
	// cellsPerStart is how many cells, in turn, are offered what a viewing starts with.
	cellsPerStart = 4
	// leastMissesAverted keeps prefetching from adding to the origin's traffic: a fetch must be expected to save about one.
	leastMissesAverted = 0.9
)

// pin is the end of the time, counted in visits, for which a copy is kept for a viewer who is likely to need it.
type pin struct {
	copy *replica
	ends int
}

// pinEnd allows for every viewer to make a few more visits.
func (c *controller) pinEnd() int {
	const visitsEach = 4
	return c.visits + visitsEach*len(c.viewers)
}

func (c *controller) expirePins() {
	for ; len(c.pins) > 0 && c.pins[0].ends <= c.visits; c.pins = c.pins[1:] {
		if r := c.pins[0].copy; r.place.Queued() && r.pinEnds <= c.visits {
			c.revalue(r)
		}
	}
}

// prefetch returns the steps that bring to a cell what the viewer is likely to need next, and what is worth keeping of
// the segment that it is in.
func (c *controller) prefetch(request scheme.Request) (steps []scheme.Step) {
	if !c.uses(prefetching) {
		return nil
	}
	cell := request.Cell
	consider := func(likely prediction) {
		if step, ordered := c.prefetchItem(cell, likely); ordered {
			steps = append(steps, step)
		}
	}
	anchor := placeOf(c.Catalogue, request)
	if c.uses(gazing) {
		c.gaze.forecast(anchor, func(likely prediction) {
			if likely.item != request.Item || request.Tiles != nil {
				consider(likely)
			}
		})
	}
	grid := c.Catalogue
	places := grid.Rows * grid.Columns * len(grid.Levels)
	for range min(placesPerRequest, places) {
		c.turn = (c.turn + 1) % places
		item := anchor
		item.Row, item.Column, item.Level = c.turn%grid.Rows, c.turn/grid.Rows%grid.Columns, c.turn/grid.Rows/grid.Columns
		consider(prediction{item: item})
	}
	// No forecast can precede the start of a viewing, so what one needs is offered to other cells too.
	if v := c.viewers[request.UE]; v.earlier == nil && v.since == request.Time {
		for range min(cellsPerStart, len(c.Network.Cells)-1) {
			c.cellTurn = (c.cellTurn + 1) % len(c.Network.Cells)
			cell = c.Network.Cells[c.cellTurn]
			for _, item := range v.used {
				if len(c.known.Holders(item)) > 0 {
					consider(prediction{item: item})
				}
			}
		}
	}
	return steps
}

// prefetchItem has an item copied to the cell, if the links on its way are idle and it is worth its room.
func (c *controller) prefetchItem(cell scheme.NodeID, likely prediction) (scheme.Step, bool) {
	item, network := likely.item, c.Network
	if r := c.mirror.at(cell, item); r != nil {
		if likely.chance > 0 && (r.pinEnds <= c.visits || likely.chance >= r.pin) && r.pinEnds < c.pinEnd() {
			r.pin, r.pinEnds = likely.chance, c.pinEnd()
			c.pins = append(c.pins, pin{r, r.pinEnds})
		}
		return scheme.Step{}, false
	}
	size := c.SizeOf(item)
	idle := func(node, holder scheme.NodeID) bool { return c.links.isIdle(node, holder, size, c.Budget/2) }
	if holder, delay, cached := c.nearest(cell, item); cached {
		if a, worthwhile := c.weighAdmission(cell, item, likely.chance); worthwhile && idle(cell, holder) {
			c.count(&c.counters.fromCaches)
			c.links.book(cell, holder, size)
			return c.admit(a, scheme.Read(holder, item).To(cell), delay), true
		}
		return scheme.Step{}, false
	}
	if len(c.mirror.of(item)) > 0 || !idle(network.Core, network.Origin) || !idle(cell, network.Core) || !c.avertsMiss(cell, likely) {
		return scheme.Step{}, false
	}
	step := c.bringFromOrigin(cell, item, likely.chance)
	if !step.Keep {
		step = step.Inputs[0]
	}
	if step.Keep {
		c.count(&c.counters.fromOrigin)
	}
	return step, step.Keep
}

// avertsMiss reports whether fetching an uncached item now is likely enough to save a later miss: by the viewer, or in as
// many further visits as have been counted, less the misses that its victims would have saved. An item that is a small
// part of a request needs that much less of a chance, since it holds up all the rest.
func (c *controller) avertsMiss(cell scheme.NodeID, likely prediction) bool {
	probe := &replica{item: likely.item, node: cell, size: c.SizeOf(likely.item)}
	c.mirror.addCopy(probe)
	misses, spared := c.savingOf(probe).misses, 1.0
	v := valuation{controller: c, copy: probe, absent: true}
	if _, wouldMiss := v.cost(likely.item); wouldMiss {
		spared -= likely.chance
	}
	c.mirror.removeCopy(probe)
	enough := func(misses float64) bool {
		return 1-spared*math.Exp(-misses*c.demand.visits) >= leastMissesAverted/c.latencies.items
	}
	if !enough(misses) {
		return false
	}
	for _, node := range []scheme.NodeID{cell, c.Network.Core} {
		a, worthwhile := c.weighAdmission(node, likely.item, likely.chance)
		left := misses
		for _, victim := range a.victims {
			left -= c.savingOf(victim).misses
		}
		if worthwhile && enough(left) {
			return true
		}
	}
	return false
}
