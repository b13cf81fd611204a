package placement_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/nodes/scheme/internal/lp"
	"github.com/vremu/vremu/nodes/scheme/internal/multicell/placement"
)

// The answers here share no code with the solver.

// check fails the test unless a solution keeps every capacity and has the value that it claims.
func check(t testing.TB, p placement.Problem, s placement.Solution) {
	t.Helper()
	if err := fault(p, s); err != nil {
		t.Fatal(err)
	}
}

func fault(p placement.Problem, s placement.Solution) error {
	holders := make([][]int, len(p.Tiles))
	for node, tiles := range s.Held {
		left := p.Nodes[node]
		for _, tile := range tiles {
			if slices.Contains(holders[tile], node) {
				return fmt.Errorf("node %d holds tile %d twice", node, tile)
			}
			holders[tile] = append(holders[tile], node)
			left.Storage -= p.Tiles[tile].Storage
			left.Rendering -= p.Tiles[tile].Rendering
		}
		if left.Storage < 0 || left.Rendering < 0 {
			return fmt.Errorf("node %d is left with %+v", node, left)
		}
	}
	value := 0.0
	for tile := range p.Tiles {
		value += p.Tiles[tile].Weight * saved(p, holders[tile])
	}
	if !near(value, s.Value) || !(s.Bound >= s.Value) {
		return fmt.Errorf("the value is %g, but %g is claimed, with the bound %g", value, s.Value, s.Bound)
	}
	return nil
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(a, b) }

func saved(p placement.Problem, holders []int) (sum float64) {
	for _, savings := range p.Savings {
		best := 0.0
		for _, node := range holders {
			best = max(best, savings[node])
		}
		sum += best
	}
	return sum
}

// exhaustive tries every feasible placement.
func exhaustive(p placement.Problem) float64 {
	left := slices.Clone(p.Nodes)
	var try func(tile, node int, holders []int) float64
	try = func(tile, node int, holders []int) float64 {
		if tile == len(p.Tiles) {
			return 0
		}
		t := p.Tiles[tile]
		if node == len(left) {
			return t.Weight*saved(p, holders) + try(tile+1, 0, holders[len(holders):])
		}
		best := try(tile, node+1, holders)
		if before := left[node]; t.Storage <= before.Storage && t.Rendering <= before.Rendering {
			left[node] = placement.Load{Storage: before.Storage - t.Storage, Rendering: before.Rendering - t.Rendering}
			best = max(best, try(tile, node+1, append(holders, node)))
			left[node] = before
		}
		return best
	}
	return try(0, 0, make([]int, 0, len(p.Tiles)*len(p.Nodes)))
}

// byCBC solves the problem as an integer program. A cell's saving is a sum of steps, each earned if any node that
// saves at least so much holds the tile. Cells share the variable of a set of nodes, which keeps the program small.
func byCBC(t testing.TB, p placement.Problem, options lp.Options) lp.Solution {
	t.Helper()
	type step struct {
		nodes  []int
		saving float64
	}
	var steps []step
	for _, savings := range p.Savings {
		below := 0.0
		for _, level := range slices.Compact(slices.Sorted(slices.Values(savings))) {
			var nodes []int
			for node, saving := range savings {
				if saving >= level {
					nodes = append(nodes, node)
				}
			}
			at := slices.IndexFunc(steps, func(s step) bool { return slices.Equal(s.nodes, nodes) })
			if at < 0 {
				at, steps = len(steps), append(steps, step{nodes: nodes})
			}
			steps[at].saving += level - below
			below = level
		}
	}
	program := lp.Program{Maximise: true}
	storage, rendering := make([][]lp.Term, len(p.Nodes)), make([][]lp.Term, len(p.Nodes))
	for _, tile := range p.Tiles {
		alone, holds := make([]float64, len(p.Nodes)), make([]lp.Variable, len(p.Nodes))
		for _, s := range steps {
			if len(s.nodes) == 1 {
				alone[s.nodes[0]] = s.saving
			}
		}
		for node := range holds {
			holds[node] = program.Binary(tile.Weight * alone[node])
			storage[node] = append(storage[node], holds[node].Times(float64(tile.Storage)))
			rendering[node] = append(rendering[node], holds[node].Times(float64(tile.Rendering)/float64(time.Microsecond)))
		}
		for _, s := range steps {
			if len(s.nodes) > 1 {
				terms := []lp.Term{program.Continuous(tile.Weight*s.saving, 0, 1).Times(1)}
				for _, node := range s.nodes {
					terms = append(terms, holds[node].Times(-1))
				}
				program.AtMost(0, terms...)
			}
		}
	}
	for node, capacity := range p.Nodes {
		program.AtMost(float64(capacity.Storage), storage[node]...)
		if capacity.Rendering != placement.Unlimited {
			program.AtMost(float64(capacity.Rendering)/float64(time.Microsecond), rendering[node]...)
		}
	}
	solution, err := program.Solve(context.Background(), options)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}
