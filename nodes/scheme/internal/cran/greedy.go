package cran

import (
	"cmp"
	"slices"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/queue"
	"github.com/vremu/vremu/nodes/scheme"
)

// room returns the capacity of each node.
func (p *problem) room() []unit.Size {
	room := make([]unit.Size, len(p.Network.Nodes))
	for _, node := range p.caches() {
		room[node] = p.Network.Nodes[node].Cache
	}
	return room
}

func (p *problem) pooledRoom() (pooled unit.Size) {
	for _, size := range p.room() {
		pooled += size
	}
	return pooled
}

// place puts a view in a cache, if it fits and is not there yet.
func (p *problem) place(placed placement, room []unit.Size, view content.Item, node scheme.NodeID) bool {
	size := p.SizeOf(view)
	if size > room[node] || slices.Contains(placed[view], node) {
		return false
	}
	room[node] -= size
	placed[view] = append(placed[view], node)
	return true
}

// greedy chooses views as if all caches were one, and then gives the most wanted to the core and each of the others to
// the cell that wants it most. Space left over goes to copies.
func (p *problem) greedy() placement {
	chosen, placed, room := p.choose(), placement{}, p.room()
	slices.SortStableFunc(chosen, func(a, b *viewDemand) int { return cmp.Compare(b.total, a.total) })
	for _, w := range chosen {
		p.place(placed, room, w.item, p.Network.Core)
	}
	for _, local := range localDemand(chosen) {
		if len(placed[local.of.item]) == 0 {
			p.place(placed, room, local.of.item, local.cell)
		}
	}
	for _, w := range chosen {
		for _, cell := range p.Network.Cells {
			if len(placed[w.item]) > 0 || p.place(placed, room, w.item, cell) {
				break
			}
		}
	}
	for _, local := range localDemand(p.viewDemand) {
		p.place(placed, room, local.of.item, local.cell)
	}
	return placed
}

type local struct {
	cellCount
	of *viewDemand
}

// localDemand lists what each cell wants of the views, most first.
func localDemand(views []*viewDemand) (all []local) {
	for _, w := range views {
		for _, c := range w.byCell {
			all = append(all, local{c, w})
		}
	}
	slices.SortFunc(all, func(a, b local) int {
		if a.count != b.count {
			return b.count - a.count
		}
		return cmp.Or(a.of.item.Compare(b.of.item), cmp.Compare(a.cell, b.cell))
	})
	return all
}

type candidate struct {
	*viewDemand
	chosen, served bool
	gain           float64 // requests newly served, per byte; it may be out of date, but only by being too high
	place          queue.Place
}

// choose takes, again and again, the view that serves most further requests per byte, directly or as a reference.
func (p *problem) choose() (chosen []*viewDemand) {
	candidates := make([]candidate, len(p.viewDemand))
	find := func(view content.Item) *candidate {
		if w := p.byItem[view]; w != nil {
			return &candidates[w.index]
		}
		return nil
	}
	isChosen := func(view content.Item) bool { c := find(view); return c != nil && c.chosen }
	// newlyServed visits the candidate, and the views between it and the chosen ones in range, unless they are served.
	newlyServed := func(c *candidate, visit func(*candidate)) {
		p.around(c.item, func(axis, direction int) int {
			_, steps := p.axes[axis].Closest(c.item, direction, p.axes[axis].Reach(p.reach), isChosen)
			return steps - 1
		}, func(view content.Item) {
			if other := find(view); other != nil && !other.served {
				visit(other)
			}
		})
		if !c.served {
			visit(c)
		}
	}
	best := queue.New(func(a, b *candidate) bool { return a.gain > b.gain || a.gain == b.gain && a.index < b.index },
		func(c *candidate) *queue.Place { return &c.place })
	updateGain := func(c *candidate) (changed bool) {
		requests, old := 0, c.gain
		newlyServed(c, func(other *candidate) { requests += other.total })
		c.gain = float64(requests) / float64(p.SizeOf(c.item))
		best.Put(c)
		return c.gain != old
	}
	for i, w := range p.viewDemand {
		candidates[i] = candidate{viewDemand: w, gain: float64(w.total) / float64(p.SizeOf(w.item))}
		best.Put(&candidates[i])
	}
	for room := p.pooledRoom(); ; {
		c, left := best.First()
		if !left || room < p.SizeOf(c.item) || c.gain == 0 {
			return chosen
		}
		if updateGain(c) {
			continue
		}
		best.Remove(c)
		newlyServed(c, func(other *candidate) { other.served = true })
		c.chosen, chosen, room = true, append(chosen, c.viewDemand), room-p.SizeOf(c.item)
		p.around(c.item, func(axis, _ int) int { return p.axes[axis].Reach(p.reach) }, func(view content.Item) {
			if other := find(view); other != nil && !other.chosen {
				updateGain(other)
			}
		})
	}
}

// around visits the views in each of the four directions, as many steps as extent says.
func (p *problem) around(view content.Item, extent func(axis, direction int) int, visit func(content.Item)) {
	for axis := range p.axes {
		for _, direction := range [...]int{-1, 1} {
			for steps := range max(0, extent(axis, direction)) {
				if other, exists := p.axes[axis].Move(view, direction*(steps+1)); exists {
					visit(other)
				}
			}
		}
	}
}
