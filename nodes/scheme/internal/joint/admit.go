package joint

import (
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

const (
	// Worth changes with every request, so it is worked out afresh only for so many copies in turn at each offer, for
	// those near a new copy, and for a victim before it is taken.
	sweptPerOffer = 2
	// margin is by how much a copy must be worth more than its victims, so that noise does not churn the caches.
	margin = 1.05
)

// bid is a possible new copy, with the victims that would make room and what it would save beyond them.
type bid struct {
	copy    *replica
	victims []*replica
	saving  saving
	profit  float64
}

// bidFor weighs keeping an item at a node. It leaves the stock as it was.
func (c *controller) bidFor(node scheme.NodeID, item content.Item, claim float64) (b bid, worthwhile bool) {
	shelf, size := c.stock.shelves[node], c.SizeOf(item)
	// An item that is being evicted there cannot come back until it has gone.
	if shelf == nil || size > c.Network.Nodes[node].Cache || c.stock.at(node, item) != nil || c.stock.leaving[holding{node, item}] {
		return b, false
	}
	for range min(sweptPerOffer, len(shelf.all)) {
		shelf.hand = (shelf.hand + 1) % len(shelf.all)
		c.revalue(shelf.all[shelf.hand])
	}
	b.copy = &replica{item: item, node: node, size: size}
	if claim > 0 {
		b.copy.claim, b.copy.claimEnds = claim, c.claimEnd()
	}
	c.stock.list(b.copy)
	b.saving = c.savingOf(b.copy)
	b.profit, b.copy.worth = b.saving.seconds, b.saving.seconds/float64(size)
	room := shelf.free
	for room < size && b.profit > 0 {
		victim, found := c.cheapest(shelf)
		if !found || victim.worth*margin >= b.copy.worth {
			break
		}
		// A victim is valued beside the new copy, so the loss of a partner is counted too.
		c.stock.unshelve(victim)
		c.stock.unlist(victim)
		b.profit -= margin * victim.worth * float64(min(victim.size, size-room)) // other copies will use the rest
		b.victims, room = append(b.victims, victim), room+victim.size
	}
	c.stock.unlist(b.copy)
	for _, victim := range b.victims {
		c.stock.list(victim)
		c.stock.shelve(victim)
	}
	return b, room >= size && b.profit > 0
}

// cheapest returns the first copy of a shelf that is still the first when its worth is up to date.
func (c *controller) cheapest(s *shelf) (*replica, bool) {
	for {
		first, found := s.cheapest.First()
		if !found {
			return nil, false
		}
		before := first.worth
		if c.revalue(first); first.worth <= before {
			return first, true
		}
	}
}

// accept orders a bid's copy, and returns the step that brings it with the order to keep it.
func (c *controller) accept(b bid, step scheme.Step, delay time.Duration) scheme.Step {
	const patience = 8
	step.Keep = true
	for _, victim := range b.victims {
		c.stock.unshelve(victim)
		c.stock.unlist(victim)
		step.Replaces = append(step.Replaces, victim.item)
	}
	c.stock.list(b.copy)
	c.stock.await(b.copy, &order{step: step, victims: b.victims, expires: c.links.now + patience*delay + time.Second})
	if b.copy.claim > 0 {
		c.claims = append(c.claims, claim{b.copy, b.copy.claimEnds})
	}
	return step
}

// arrived revalues a new copy, and those that it may have made less needed.
func (c *controller) arrived(r *replica) {
	const few = 3 // beyond so many copies, one more changes nothing for the others
	near := func(item content.Item) {
		if copies := c.stock.of(item); len(copies) <= few {
			for _, other := range copies {
				c.revalue(other)
			}
		}
	}
	c.revalue(r)
	if near(r.item); c.prices.canMake && len(c.stock.of(r.item)) == 1 {
		c.derivable(r.item, near)
	}
}
