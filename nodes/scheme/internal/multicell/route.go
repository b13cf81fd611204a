package multicell

// A request meets cell.Plan, and if the cell lacks a tile, controller.Plan. That has route choose a holder for each
// tile, at once or at the end of a slot, and parts turn the choice into steps.

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

type cell struct {
	agent
	passesAll bool
}

func (c *cell) Plan(request scheme.Request) scheme.Plan {
	self := c.known.Self()
	lacks := func(item content.Item) bool { return !c.known.Holds(self, item) }
	if c.passesAll || !c.serves(self) || slices.ContainsFunc(request.Tiles, lacks) {
		return scheme.Plan{}
	}
	return scheme.Plan{Parts: c.parts(request, share{self, request.Tiles})}
}

type controller struct {
	agent
	uplinks *uplinks
	batches *batches // nil if each request is routed as it comes
	// cellOf holds the cell that each UE's latest request came through.
	cellOf   map[scheme.NodeID]scheme.NodeID
	counters counters
}

type counters struct {
	routed, handovers, crowdedOut int
	peak                          float64
}

func newController(a agent) *controller {
	c := &controller{agent: a, uplinks: newUplinks(a.Network, activeTime.In(a.Setup)), cellOf: map[scheme.NodeID]scheme.NodeID{}}
	if a.batch {
		c.batches = &batches{slot: slot.In(a.Setup), route: c.route}
	}
	return c
}

func (c *controller) Plan(request scheme.Request) scheme.Plan {
	if c.batches != nil && request.Attempt == 0 {
		return c.batches.plan(request)
	}
	return c.route(request)
}

// share is the tiles of a viewport that come from one node.
type share struct {
	holder scheme.NodeID
	items  []content.Item
}

// route is the study's Algorithm 1.
func (c *controller) route(request scheme.Request) scheme.Plan {
	var counts counters
	c.uplinks.expire(request.Time)
	if last, known := c.cellOf[request.UE]; known && last != request.Cell && request.Attempt == 0 {
		c.uplinks.release(request.UE)
		counts.handovers++
	}
	if request.Attempt == 0 {
		c.cellOf[request.UE] = request.Cell
	}

	var shares []share
	// The bandwidth is updated once the whole viewport is routed, so that its tiles keep to few holders.
	taken := map[scheme.NodeID]unit.Size{}
	for _, layers := range byTile(request.Tiles) {
		size := c.bytesOf(layers)
		holder, crowdedOut := c.choose(request.Cell, layers, size, taken)
		taken[holder] += size
		if crowdedOut {
			counts.crowdedOut++
		}
		at := slices.IndexFunc(shares, func(s share) bool { return s.holder == holder })
		if at < 0 {
			at, shares = len(shares), append(shares, share{holder: holder})
		}
		shares[at].items = append(shares[at].items, layers...)
	}
	var plan scheme.Plan
	for _, s := range shares {
		plan.Parts = append(plan.Parts, c.parts(request, s)...)
		if s.holder != request.Cell && s.holder != c.Network.Origin {
			counts.peak = max(counts.peak, c.uplinks.book(request, s.holder, taken[s.holder]))
		}
	}
	if t := &c.counters; request.Time >= 0 { // not in a warm-up
		*t = counters{t.routed + 1, t.handovers + counts.handovers, t.crowdedOut + counts.crowdedOut, max(t.peak, counts.peak)}
	}
	return plan
}

// byTile groups items by tile, the base layer first.
func byTile(items []content.Item) [][]content.Item {
	var tiles [][]content.Item
	for _, item := range slices.SortedFunc(slices.Values(items), content.Item.Compare) {
		if last := len(tiles) - 1; last >= 0 && tiles[last][0].Row == item.Row && tiles[last][0].Column == item.Column {
			tiles[last] = append(tiles[last], item)
		} else {
			tiles = append(tiles, []content.Item{item})
		}
	}
	return tiles
}

// bytesOf returns what a holder sends for a tile.
func (c *controller) bytesOf(layers []content.Item) (size unit.Size) {
	if c.offload {
		return c.tiles.rendered(c.tiles.place(layers[0])).size
	}
	for _, layer := range layers {
		size += c.SizeOf(layer)
	}
	return size
}

// choose returns the cell itself if it has the tile, or else the holder that saves most at the bandwidth that it has
// left (the study's Eq. 23), or else the origin. A holder that cannot render comes after those that can.
func (c *controller) choose(cell scheme.NodeID, layers []content.Item, size unit.Size, taken map[scheme.NodeID]unit.Size,
) (holder scheme.NodeID, crowdedOut bool) {
	holder = c.Network.Origin
	fromOrigin := c.Network.FetchTime(cell, holder, size)
	var least time.Duration
	var holderServes bool
	// Each cell looks from itself onwards, so that equal holders share the cells between them.
	holders := c.known.Holders(layers[0])
	first, _ := slices.BinarySearch(holders, cell)
	for i := range holders {
		node := holders[(first+i)%len(holders)]
		if slices.ContainsFunc(layers[1:], func(layer content.Item) bool { return !c.known.Holds(node, layer) }) {
			continue
		}
		serves := c.serves(node)
		if node == cell && serves {
			return cell, false
		}
		latency, fits := c.uplinks.latency(node, cell, size, taken[node])
		if !fits || latency >= fromOrigin {
			crowdedOut = crowdedOut || c.Network.FetchTime(cell, node, size) < fromOrigin
		} else if holder == c.Network.Origin || serves && !holderServes || serves == holderServes && latency < least {
			holder, least, holderServes = node, latency, serves
		}
	}
	return holder, crowdedOut && holder == c.Network.Origin
}

// serves reports whether a node can do all that the scheme asks of a holder.
func (a agent) serves(node scheme.NodeID) bool {
	_, renders := a.known.ComputeTime(node, scheme.OpRender)
	return renders || !a.offload
}

// parts returns the steps that bring a share to the cell. The origin has no processor, so the core stands in for it.
// If the holder cannot render the cell does, and failing that the UE.
func (a agent) parts(request scheme.Request, s share) []scheme.Step {
	tiles, renderer := generic.Reads(s.holder, s.items), s.holder
	if renderer == a.Network.Origin {
		renderer = a.Network.Core
	}
	for _, node := range []scheme.NodeID{renderer, request.Cell} {
		if a.offload && a.serves(node) {
			return []scheme.Step{scheme.Render(node, request, tiles...).To(request.Cell)}
		}
	}
	for i, tile := range tiles {
		tiles[i] = tile.To(renderer).To(request.Cell)
	}
	return tiles
}
