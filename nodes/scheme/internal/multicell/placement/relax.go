package placement

import (
	"math"
	"slices"
)

// With a price on every node's storage and rendering in place of the limits, the problem falls apart by tile: which
// nodes are worth their price? That is uncapacitated facility location, which dual ascent bounds from above.

// pair has one figure for storage and one for rendering.
type pair [2]float64

func (l Load) pair() pair { return pair{float64(l.Storage), float64(l.Rendering)} }

// class is one subproblem, and the weight of the tiles that it stands for.
type class struct {
	weight float64
	use    pair // per unit of weight
	// tile is the one tile that it stands for, or -1.
	tile int
}

func (in *instance) classOf(tile int) class {
	t := in.Tiles[tile]
	return class{weight: t.Weight, use: pair{float64(t.Storage) / t.Weight, float64(t.Rendering) / t.Weight}, tile: tile}
}

const (
	// Up to so many tiles, each is a class of its own.
	maxSingles = 256
	gridRatio  = 1.3
)

// classesOf returns subproblems whose optima add up to no less than those of the tiles. A subproblem's optimum is
// a maximum of linear functions of its use, and so convex. Sharing a tile's weight between the corners of a grid
// around its use can therefore only raise the sum, and the work no longer grows with the number of tiles.
func (in *instance) classesOf(tiles []int) []class {
	var classes []class
	index := map[pair]int{}
	for _, tile := range tiles {
		own := in.classOf(tile)
		if len(tiles) <= maxSingles {
			classes = append(classes, own)
			continue
		}
		storage, storageShares := corners(own.use[0])
		rendering, renderingShares := corners(own.use[1])
		for corner := range 4 {
			use, share := pair{storage[corner/2], rendering[corner%2]}, storageShares[corner/2]*renderingShares[corner%2]
			if share == 0 {
				continue
			}
			at, known := index[use]
			if !known {
				at, index[use], classes = len(classes), len(classes), append(classes, class{use: use, tile: -1})
			}
			classes[at].weight += share * own.weight
		}
	}
	return classes
}

// corners returns the grid's points around x, and the shares of them whose mean is x.
func corners(x float64) (points, shares [2]float64) {
	if x == 0 {
		return points, [2]float64{1, 0}
	}
	step := math.Log(gridRatio)
	below := math.Floor(math.Log(x) / step)
	points = [2]float64{math.Exp(below * step), math.Exp((below + 1) * step)}
	upper := min(max((x-points[0])/(points[1]-points[0]), 0), 1)
	return points, [2]float64{1 - upper, upper}
}

// facilityLocation solves subproblems.
type facilityLocation struct {
	*instance
	// price is each node's, per unit of weight. It is infinite where the tile cannot go.
	price []float64
	open  []bool

	slack, level []float64
	reach        []int // how many of a cell's ranked nodes save at least its level
	active       []int
}

func newFacilityLocation(in *instance) *facilityLocation {
	nodes, cells := len(in.Nodes), len(in.Savings)
	return &facilityLocation{
		instance: in, price: make([]float64, nodes), open: make([]bool, nodes), slack: make([]float64, nodes),
		level: make([]float64, cells), reach: make([]int, cells),
	}
}

// bound returns a figure that no set of nodes exceeds in savings less prices. It is the sum of a level for each
// cell, such that no node's price is less than all that it saves above the levels.
func (l *facilityLocation) bound() float64 {
	copy(l.slack, l.price)
	l.active = l.active[:0]
	for cell, ranked := range l.ranked {
		l.level[cell], l.reach[cell], l.active = l.Savings[cell][ranked[0]], 0, append(l.active, cell)
	}
	for len(l.active) > 0 {
		l.active = slices.DeleteFunc(l.active, func(cell int) bool { return !l.lower(cell) })
	}
	sum := 0.0
	for _, level := range l.level {
		sum += level
	}
	return sum
}

// lower takes a cell's level down towards its next saving, and reports whether it may go further.
func (l *facilityLocation) lower(cell int) bool {
	ranked, savings, reach := l.ranked[cell], l.Savings[cell], l.reach[cell]
	for reach < len(ranked) && savings[ranked[reach]] >= l.level[cell] {
		reach++
	}
	l.reach[cell] = reach
	next := 0.0
	if reach < len(ranked) {
		next = savings[ranked[reach]]
	}
	wanted := l.level[cell] - next
	drop := wanted
	for _, node := range ranked[:reach] {
		if l.slack[node] < drop {
			drop = l.slack[node]
		}
	}
	for _, node := range ranked[:reach] {
		l.slack[node] -= drop
	}
	if drop < wanted {
		l.level[cell] -= drop
		return false
	}
	l.level[cell] = next
	return next > 0
}

// choose marks a good set of nodes after bound: those whose price is used up, less any that the others make
// not worth it. They are looked at from the node first, so that like nodes can take turns.
func (l *facilityLocation) choose(first int) {
	for node, slack := range l.slack {
		l.open[node] = !math.IsInf(slack, 1) && slack <= 1e-9*l.price[node]
	}
	for turn := range l.open {
		node := (first + turn) % len(l.open)
		if !l.open[node] {
			continue
		}
		l.open[node] = false
		loss := 0.0
		for cell, saving := range l.atNode[node] {
			if saving >= l.level[cell] {
				loss += max(0, saving-l.saving(cell, l.open))
			}
		}
		l.open[node] = loss > l.price[node]
	}
}
