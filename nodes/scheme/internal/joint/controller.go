package joint

// Every request reaches observe, by Plan or, if its cell served it, by Served. Plan then routes it, and bring decides
// on the way what is kept. Last, prefetch fills the caches for what is likely to follow.

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// controller is the core's agent.
type controller struct {
	*router
	demand    *demand
	gaze      gaze
	viewers   map[scheme.NodeID]*viewer
	visits    int
	mirror    *mirror
	latencies latencies
	airtime   map[scheme.NodeID]*airtime
	// shed holds, by UE, the layers of its latest segment that it was refused.
	shed map[scheme.NodeID][]content.Item
	pins []pin // in the order that they end
	// turn is the place in the grid, and cellTurn the cell, that was last considered for a prefetch.
	turn, cellTurn int
	counters       counters
}

type counters struct{ fromOrigin, fromCaches, shed int }

func newController(j *joint, known *scheme.Knowledge) *controller {
	c := &controller{
		router: newRouter(j, known), demand: newDemand(j), mirror: newMirror(j.Setup),
		gaze:    gaze{catalogue: j.Catalogue, patterns: map[content.Item]*gazePattern{}},
		viewers: map[scheme.NodeID]*viewer{}, airtime: map[scheme.NodeID]*airtime{}, shed: map[scheme.NodeID][]content.Item{},
	}
	known.Watch(func(node scheme.NodeID, item content.Item, held bool) {
		if r := c.mirror.changed(node, item, held); r != nil {
			c.arrived(r)
		}
	})
	return c
}

func (c *controller) Policy() cache.Policy { return &directedPolicy{} }

func (c *controller) Fetched(fetch scheme.Fetch) {
	if c.uses(measurement) {
		c.links.measure(fetch, c.SizeOf(fetch.Item))
	}
}

func (c *controller) Served(request scheme.Request) []scheme.Step {
	c.begin(request)
	if !c.observe(request) {
		return nil
	}
	return c.prefetch(request)
}

func (c *controller) Plan(request scheme.Request) (plan scheme.Plan) {
	c.begin(request)
	cell := request.Cell
	if isLayer(c.Catalogue, request) {
		var admitted bool
		if cell, admitted = c.assignAir(request); !admitted {
			c.count(&c.counters.shed)
			c.bookRefusal(request)
			return scheme.Plan{Decline: true}
		}
	}
	moved := request.Attempt == 0 && c.observe(request)
	if request.Tiles != nil {
		plan.Parts = c.planViewport(request)
	} else {
		plan.Deliver = c.planItem(request, cell)
		if cell != request.Cell {
			plan.Deliver = plan.Deliver.To(request.UE)
		}
	}
	if moved {
		plan.Background = c.prefetch(request)
	}
	return plan
}

// count leaves out what happens in a warm-up.
func (c *controller) count(figure *int) {
	if c.links.now >= 0 {
		*figure++
	}
}

// observe learns from a request, and reports whether its viewer has moved on in time or direction.
func (c *controller) observe(request scheme.Request) (moved bool) {
	c.mirror.expire(c.links.now)
	v, anchor := c.viewers[request.UE], placeOf(c.Catalogue, request)
	if v == nil {
		v = &viewer{}
		c.viewers[request.UE] = v
	}
	// A viewer who asks again for what it has is on a new visit, except that viewports overlap.
	again := request.Tiles == nil && anchor == v.anchor
	if v.gazePattern == nil || segmentOf(anchor) != segmentOf(v.anchor) || again || request.Time-v.since > 2*c.SegmentDuration {
		c.beginVisit(v, request, anchor)
		moved = true
	}
	moved, v.latest = moved || anchor != v.latest && !isLayer(c.Catalogue, request), anchor
	if request.Tiles == nil {
		c.gaze.note(v, request.Item)
		c.demand.noteUse(request.Item)
		c.updateLatencies(request, request.Item)
		return moved
	}
	for _, tile := range request.Tiles {
		if c.gaze.note(v, tile) {
			c.demand.noteUse(tile)
		}
	}
	c.updateLatencies(request, request.Tiles[0])
	return moved
}

func (c *controller) beginVisit(v *viewer, request scheme.Request, anchor content.Item) {
	// The counts span about so many visits for each copy that the caches hold.
	const memory, leastMemory = 32, 4096
	if c.demand.visits > float64(max(memory*c.mirror.count, leastMemory)) {
		c.demand.forget()
	}
	c.visits++
	c.gaze.begin(v, anchor, request.Time)
	c.demand.noteVisit(request.Cell, anchor)
	c.expirePins()
}

func (c *controller) planItem(request scheme.Request, cell scheme.NodeID) scheme.Step {
	item, size := request.Item, c.SizeOf(request.Item)
	fetch := c.fromOrigin(cell, size) + time.Duration(c.latencies.penalty*float64(time.Second))
	if cached, found := c.direct(cell, item); found {
		fetch = min(fetch, cached.delay)
	}
	made, found := c.derived(request, cell)
	if !found && request.Attempt == 0 && len(c.mirror.of(item)) == 0 {
		if step, better := c.substitute(request, cell); better {
			return step
		}
	}
	if !found || made.delay >= fetch {
		return c.bring(cell, item, request.Attempt > 0)
	}
	c.book(made.step)
	if made.step.Made().Op == scheme.OpTranscode {
		if a, worthwhile := c.weighAdmission(cell, item, 0); worthwhile {
			return c.admit(a, made.step, made.delay)
		}
	}
	return made.step
}

func (c *controller) fromOrigin(cell scheme.NodeID, size unit.Size) time.Duration {
	network := c.Network
	// The core forwards bytes as they come, so the slower of the two links sets the pace.
	backhaul := c.links.delay(network.Core, network.Origin, size)
	return max(backhaul, c.links.delay(network.Core, network.Origin, 0)+c.delayToCell(cell, network.Core, size))
}

// bring returns the step that has an item at the cell, from a cache or else the origin, kept where that pays.
// afresh says not to rely on a fill that is under way.
func (c *controller) bring(cell scheme.NodeID, item content.Item, afresh bool) scheme.Step {
	cached, found := c.direct(cell, item)
	if found && cached.delay == 0 && cached.step.Op == scheme.OpRead {
		return cached.step
	}
	if r := c.mirror.at(cell, item); r != nil && r.fill != nil {
		if !afresh {
			return r.fill.step // identical steps are carried out once
		}
		c.mirror.cancel(r)
	}
	miss := c.fromOrigin(cell, c.SizeOf(item))
	if !found || cached.delay.Seconds() > miss.Seconds()+c.latencies.penalty {
		return c.bringFromOrigin(cell, item, 0)
	}
	c.book(cached.step)
	if a, worthwhile := c.weighAdmission(cell, item, 0); worthwhile {
		return c.admit(a, cached.step, cached.delay)
	}
	return cached.step
}

// bringFromOrigin keeps the item at the core or the cell, whichever gains more, and then at the other if that still pays.
func (c *controller) bringFromOrigin(cell scheme.NodeID, item content.Item, pin float64) scheme.Step {
	core, delay := c.Network.Core, c.fromOrigin(cell, c.SizeOf(item))
	atCore := scheme.Read(c.Network.Origin, item).To(core)
	if r := c.mirror.at(core, item); r != nil && r.fill != nil {
		atCore = r.fill.step
	} else if coreAdmission, worthwhile := c.weighAdmission(core, item, 0); worthwhile {
		if cellAdmission, too := c.weighAdmission(cell, item, pin); !too || coreAdmission.profit >= cellAdmission.profit {
			atCore = c.admit(coreAdmission, atCore, delay)
		}
	}
	step := atCore.To(cell)
	c.book(step)
	if a, worthwhile := c.weighAdmission(cell, item, pin); worthwhile {
		return c.admit(a, step, delay)
	}
	return step
}

// book counts a step's bytes against the paths that they will cross.
func (c *controller) book(step scheme.Step) {
	for _, input := range step.Inputs {
		if input.Node != step.Node && c.Network.Nodes[step.Node].Role != scheme.UE {
			c.links.book(step.Node, input.Node, c.SizeOf(input.Item))
		}
		c.book(input)
	}
}
