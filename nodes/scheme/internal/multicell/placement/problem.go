// Package placement chooses the tiles that each node holds, under its storage and its rendering capacity, so that
// requests save as much latency as they can. A request is served by the holder that saves it most, which couples
// the nodes.
//
// [Solve] finds a feasible placement by one knapsack per node (knapsack.go), bounds the optimum by Lagrangian
// relaxation (relax.go, prices.go), and closes the gap by branch and bound (search.go).
package placement

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Load is what a tile takes of a node, or what a node has to give.
type Load struct {
	Storage   unit.Size
	Rendering time.Duration
}

// Unlimited is a rendering capacity that never binds.
const Unlimited = time.Duration(math.MaxInt64)

func (l Load) plus(other Load) Load {
	return Load{l.Storage + other.Storage, l.Rendering + other.Rendering}
}

func (l Load) minus(other Load) Load {
	return Load{l.Storage - other.Storage, l.Rendering - other.Rendering}
}

func (l Load) within(room Load) bool {
	return l.Storage <= room.Storage && l.Rendering <= room.Rendering
}

// Tile is what a node holds whole or not at all.
type Tile struct {
	Load
	// Weight is its popularity times the bytes that a request moves. It is not negative.
	Weight float64
}

// Problem is to maximise, over tiles and cells, the sum of the tile's weight times the cell's greatest saving at a
// node that holds the tile.
type Problem struct {
	Tiles []Tile
	Nodes []Load
	// Savings is by cell and then by node, and takes in the cell's share of the requests. None is negative.
	Savings [][]float64
	// Together is how many tiles in a row are asked for together. The objective ignores that, but the search starts
	// with them at one node.
	Together int
}

// Solution is a feasible placement.
type Solution struct {
	// Held lists each node's tiles, in rising order.
	Held [][]int
	// No placement's value exceeds Bound.
	Value, Bound float64
	Branches     int
	// Stopped means that the context ended the search.
	Stopped bool
}

// Gap returns the share of the bound that the value may fall short by.
func (s Solution) Gap() float64 {
	if s.Bound <= 0 {
		return 0
	}
	return (s.Bound - s.Value) / s.Bound
}

// instance is a problem with its indexes.
type instance struct {
	Problem
	// ranked holds each cell's nodes, the greatest saving first.
	ranked [][]int
	// atNode is Savings by node and then by cell.
	atNode [][]float64
}

func newInstance(p Problem) *instance {
	in := &instance{Problem: p, atNode: make([][]float64, len(p.Nodes))}
	for _, savings := range p.Savings {
		in.ranked = append(in.ranked, descending(len(p.Nodes), func(node int) float64 { return savings[node] }))
		for node, saving := range savings {
			in.atNode[node] = append(in.atNode[node], saving)
		}
	}
	return in
}

// saving returns what a cell saves on a tile that the marked nodes hold.
func (in *instance) saving(cell int, holds []bool) float64 {
	for _, node := range in.ranked[cell] {
		if holds[node] {
			return in.Savings[cell][node]
		}
	}
	return 0
}

// descending returns the numbers below count by falling key, and equals in rising order.
func descending(count int, key func(int) float64) []int {
	order := make([]int, count)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(key(b), key(a)), a-b) })
	return order
}
