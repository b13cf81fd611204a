package joint

import (
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

const (
	// Utility changes with every request, so it is worked out afresh only for so many copies in turn at each offer, for
	// those near a new copy, and for a victim before it is taken.
	sweptPerOffer = 2
	// margin is by how much a copy must be worth more than its victims, so that noise does not churn the caches.
	margin = 1.05
)

// admission is a possible new copy, with the victims that would make room and what it would save beyond them.
type admission struct {
	copy    *replica
	victims []*replica
	saving  saving
	profit  float64
}

// weighAdmission weighs keeping an item at a node. It leaves the copies as they were.
func (c *controller) weighAdmission(node scheme.NodeID, item content.Item, pin float64) (a admission, worthwhile bool) {
	state, size := c.mirror.caches[node], c.SizeOf(item)
	// An item that is being evicted there cannot come back until it has gone.
	if state == nil || size > c.Network.Nodes[node].Cache || c.mirror.at(node, item) != nil || c.mirror.evicting[holding{node, item}] {
		return a, false
	}
	for range min(sweptPerOffer, len(state.all)) {
		state.hand = (state.hand + 1) % len(state.all)
		c.revalue(state.all[state.hand])
	}
	a.copy = &replica{item: item, node: node, size: size}
	if pin > 0 {
		a.copy.pin, a.copy.pinEnds = pin, c.pinEnd()
	}
	c.mirror.addCopy(a.copy)
	a.saving = c.savingOf(a.copy)
	a.profit, a.copy.utility = a.saving.seconds, a.saving.seconds/float64(size)
	room := state.free
	for room < size && a.profit > 0 {
		victim, found := c.cheapest(state)
		if !found || victim.utility*margin >= a.copy.utility {
			break
		}
		// A victim is valued beside the new copy, so the loss of a partner is counted too.
		c.mirror.unmarkEvictable(victim)
		c.mirror.removeCopy(victim)
		a.profit -= margin * victim.utility * float64(min(victim.size, size-room)) // other copies will use the rest
		a.victims, room = append(a.victims, victim), room+victim.size
	}
	c.mirror.removeCopy(a.copy)
	for _, victim := range a.victims {
		c.mirror.addCopy(victim)
		c.mirror.markEvictable(victim)
	}
	return a, room >= size && a.profit > 0
}

// cheapest returns a cache's copy of least utility. It revalues the first in the queue until one does not rise.
func (c *controller) cheapest(s *cacheState) (*replica, bool) {
	for {
		first, found := s.cheapest.First()
		if !found {
			return nil, false
		}
		before := first.utility
		c.revalue(first)
		if first.utility <= before {
			return first, true
		}
	}
}

// admit starts the fill of an admission's copy. It returns the step that brings it, marked to keep it and naming the victims.
func (c *controller) admit(a admission, step scheme.Step, delay time.Duration) scheme.Step {
	const timeoutFactor = 8
	step.Keep = true
	for _, victim := range a.victims {
		c.mirror.unmarkEvictable(victim)
		c.mirror.removeCopy(victim)
		step.Replaces = append(step.Replaces, victim.item)
	}
	c.mirror.addCopy(a.copy)
	c.mirror.addPending(a.copy, &fill{step: step, victims: a.victims, expires: c.links.now + timeoutFactor*delay + time.Second})
	if a.copy.pin > 0 {
		c.pins = append(c.pins, pin{a.copy, a.copy.pinEnds})
	}
	return step
}

// arrived revalues a new copy, and those that it may have made less needed.
func (c *controller) arrived(r *replica) {
	const few = 3 // beyond so many copies, one more changes nothing for the others
	near := func(item content.Item) {
		if copies := c.mirror.of(item); len(copies) <= few {
			for _, other := range copies {
				c.revalue(other)
			}
		}
	}
	c.revalue(r)
	near(r.item)
	if c.latencies.canDerive && len(c.mirror.of(r.item)) == 1 {
		c.derivable(r.item, near)
	}
}
