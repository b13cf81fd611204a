package placement_test

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme/internal/lp"
	"github.com/vremu/vremu/nodes/scheme/internal/multicell/placement"
)

var toCompletion = placement.Limits{Branches: math.MaxInt}

func solve(t testing.TB, p placement.Problem, limits placement.Limits) placement.Solution {
	t.Helper()
	s := placement.Solve(t.Context(), p, limits, func(float64) {})
	check(t, p, s)
	return s
}

// drawn has a core as node 0, and uneven cells. Some nodes have no storage, or no limit on rendering.
func drawn(seed uint64, tiles, cells int) placement.Problem {
	r := rand.New(rand.NewPCG(seed, 6))
	var p placement.Problem
	for range tiles {
		load := placement.Load{Storage: unit.Size(1 + r.IntN(9)), Rendering: time.Duration(1+r.IntN(9)) * time.Microsecond}
		p.Tiles = append(p.Tiles, placement.Tile{Load: load, Weight: float64(r.IntN(12)) * r.Float64()})
	}
	for range cells + 1 {
		node := placement.Load{Storage: unit.Size(r.IntN(3 * tiles)), Rendering: time.Duration(r.IntN(4*tiles)) * time.Microsecond}
		if r.IntN(4) == 0 {
			node.Rendering = placement.Unlimited
		}
		p.Nodes = append(p.Nodes, node)
	}
	for cell := range cells {
		viewers, origin := float64(1+r.IntN(4)), float64(r.IntN(3)*50)
		savings := []float64{viewers * origin}
		for range cells {
			savings = append(savings, viewers*(origin+float64(2+r.IntN(7))))
		}
		savings[1+cell] = viewers * (origin + 10)
		p.Savings = append(p.Savings, savings)
	}
	return p
}

func TestSmallInstancesAgreeWithExhaustiveSearch(t *testing.T) {
	const instances = 120
	needBranching := 0
	for seed := range uint64(instances) {
		cells := 1 + int(seed%3)
		p := drawn(seed, 9-cells-cells/3, cells)
		optimum := exhaustive(p)
		if s := solve(t, p, toCompletion); !near(s.Value, optimum) || s.Gap() != 0 {
			t.Errorf("seed %d: got %g with the bound %g, want %g", seed, s.Value, s.Bound, optimum)
		}
		for _, limits := range []placement.Limits{{}, {Branches: 5}, {Gap: 0.05, Branches: math.MaxInt}} {
			s := solve(t, p, limits)
			if s.Bound < optimum && !near(s.Bound, optimum) || limits.Gap > 0 && s.Gap() > limits.Gap+1e-9 {
				t.Errorf("seed %d, %+v: got %g with the bound %g, but the optimum is %g", seed, limits, s.Value, s.Bound, optimum)
			}
			if limits.Branches == 0 && !near(s.Value, optimum) {
				needBranching++
			}
		}
	}
	t.Logf("%d of %d need branching to reach the optimum", needBranching, instances)
	if needBranching < instances/20 {
		t.Error("the instances are too easy to test the search")
	}
}

func TestLargerInstancesAgreeWithCBC(t *testing.T) {
	testenv.Tool(t, "cbc")
	for seed := range uint64(3) {
		p := drawn(seed, 9, 3)
		peer := byCBC(t, p, lp.Options{})
		if s := solve(t, p, toCompletion); !peer.Proven || math.Abs(s.Value-peer.Objective) > 1e-6*s.Value {
			t.Errorf("seed %d: got %g, and CBC %g", seed, s.Value, peer.Objective)
		}
	}
}

// No prices give a bound below the linear relaxation, so one that is lower was not proven.
func TestTheBoundOverClassesOfTilesLiesJustAboveTheLinearRelaxation(t *testing.T) {
	testenv.Tool(t, "cbc")
	for seed := range uint64(2) {
		p := drawn(seed, 300, 3)
		relaxed := byCBC(t, p, lp.Options{Relax: true}).Objective
		if s := solve(t, p, placement.Limits{}); s.Bound < relaxed*(1-1e-7) || s.Bound > relaxed*1.02 {
			t.Errorf("seed %d: got the bound %g, and CBC %g", seed, s.Bound, relaxed)
		}
	}
}

// Each cell by itself would take the first tile, for 3 x 220. Together they save 5 x 215.
func TestCellsShareOutTilesUnlessRenderingForbids(t *testing.T) {
	one := placement.Load{Storage: 1, Rendering: 1}
	p := placement.Problem{
		Tiles: []placement.Tile{{Load: one, Weight: 3}, {Load: one, Weight: 2}},
		Nodes: []placement.Load{one, one}, Savings: [][]float64{{110, 105}, {105, 110}},
	}
	if s := solve(t, p, toCompletion); s.Value != 5*215 {
		t.Errorf("got %+v", s)
	}
	p.Tiles[0].Rendering = 2
	if s := solve(t, p, toCompletion); s.Value != 2*220 {
		t.Errorf("with a tile that neither can render, got %+v", s)
	}
}

func TestAnInterruptKeepsTheBestSoFar(t *testing.T) {
	p := drawn(1, 60, 4)
	fuller, earlier := solve(t, p, placement.Limits{Branches: 50}), 0.0
	for _, after := range []int{1, 12, 100} {
		ctx, interrupt := context.WithCancel(t.Context())
		var shown []float64
		s := placement.Solve(ctx, p, toCompletion, func(done float64) {
			shown = append(shown, done)
			if len(shown) == after {
				interrupt()
			}
		})
		interrupt()
		check(t, p, s)
		if !s.Stopped || s.Value < max(earlier, 0.8*fuller.Value) || s.Bound < fuller.Value || !slices.IsSorted(shown) {
			t.Errorf("after %d reports: got %g with the bound %g, against %g; shown %v", after, s.Value, s.Bound, fuller.Value, shown)
		}
		earlier = s.Value
	}
	if again := solve(t, p, placement.Limits{Branches: 50}); !reflect.DeepEqual(again, fuller) || again.Stopped {
		t.Error("the same limits gave another answer")
	}
}

func TestTheCheckerRefusesFaults(t *testing.T) {
	p := placement.Problem{
		Tiles: []placement.Tile{
			{Load: placement.Load{Storage: 3}, Weight: 1}, {Load: placement.Load{Rendering: 3}, Weight: 1}, {Weight: 1},
		},
		Nodes: []placement.Load{{Storage: 2, Rendering: 2}}, Savings: [][]float64{{1}},
	}
	for _, held := range [][]int{{0}, {1}, {2, 2}, {}} {
		if fault(p, placement.Solution{Held: [][]int{held}, Value: 1, Bound: 1}) == nil {
			t.Errorf("it accepted %v", held)
		}
	}
}
