package placement

import (
	"context"
	"math"
	"slices"
)

// Limits say when a search ends short of the optimum. They do not depend on the clock, so its answer is repeatable.
type Limits struct {
	// Gap is the share of the bound that the value may fall short by.
	Gap      float64
	Branches int
}

const (
	maxSweeps   = 8
	rootSteps   = 80
	branchSteps = 6
	// rounding is the relative error that sums of floats are allowed.
	rounding = 1e-11
)

type search struct {
	*instance
	ctx              context.Context
	limits           Limits
	progress         func(done float64)
	facilityLocation *facilityLocation
	// order holds the tiles that have a weight, the heaviest first. Branches decide them in turn, node by node.
	order []int
	// smallest is a load that no tile is below.
	smallest Load
	// fixed holds the copies that the present branch has decided on.
	fixed *layout

	best     []bool
	value    float64
	branches int
	cut      bool
}

// Solve returns the best placement that it finds within the limits, or before ctx ends. Every node is filled once
// whatever ctx says, so that an early end still leaves a useful placement.
func Solve(ctx context.Context, p Problem, limits Limits, progress func(done float64)) Solution {
	in := newInstance(p)
	s := &search{
		instance: in, ctx: ctx, limits: limits, progress: progress, facilityLocation: newFacilityLocation(in),
		smallest: Load{math.MaxInt64, Unlimited}, best: make([]bool, len(p.Tiles)*len(p.Nodes)),
	}
	for _, tile := range descending(len(p.Tiles), func(tile int) float64 { return p.Tiles[tile].Weight }) {
		if t := p.Tiles[tile]; t.Weight > 0 {
			s.order = append(s.order, tile)
			s.smallest = Load{min(s.smallest.Storage, t.Storage), min(s.smallest.Rendering, t.Rendering)}
		}
	}
	progress(0)
	bound := 0.0
	if len(s.order) > 0 && len(p.Nodes) > 0 {
		bound = s.run()
	}
	progress(1)

	solution := Solution{
		Held: make([][]int, len(p.Nodes)), Value: s.value, Bound: s.value, Branches: s.branches, Stopped: s.cut,
	}
	if bound > s.value*(1+rounding) {
		solution.Bound = bound * (1 + rounding)
	}
	for at, held := range s.best {
		if node := at % len(p.Nodes); held {
			solution.Held[node] = append(solution.Held[node], at/len(p.Nodes))
		}
	}
	return solution
}

// run returns the bound.
func (s *search) run() float64 {
	s.improve(s.spread(), func(done float64) { s.progress(0.4 * done) })
	s.fixed = newLayout(s.instance)
	root := s.relax(0, 0, 0)
	_, prices := root.descend(make([]pair, len(s.Nodes)), rootSteps, true)
	s.progress(0.5)
	bound, prices := root.descend(prices, rootSteps, false)
	s.progress(0.6)
	return s.branch(0, 0, 0, bound, prices)
}

// spread deals one copy of each tile out among the cells, the heaviest first. Knapsacks that start from nothing leave
// all the rare tiles to one node, which no single node can then mend.
func (s *search) spread() *layout {
	var homes []int
	for _, ranked := range s.ranked {
		homes = append(homes, ranked[0])
	}
	l := newLayout(s.instance)
	for _, tile := range s.order {
		for turn := range homes {
			if node := homes[(tile/max(s.Together, 1)+turn)%len(homes)]; l.fits(tile, node) {
				l.add(tile, node)
				break
			}
		}
	}
	return l
}

func (s *search) stopped() bool {
	s.cut = s.cut || s.ctx.Err() != nil
	return s.cut
}

// closes reports whether a bound leaves nothing that is worth looking for.
func (s *search) closes(bound float64) bool {
	return !math.IsInf(bound, 1) && bound*(1-s.limits.Gap) <= s.value*(1+rounding)
}

// improve refills the nodes in turn until that gains next to nothing, and keeps the result if it is the best.
func (s *search) improve(l *layout, progress func(done float64)) {
	value := l.value()
	for sweep := range maxSweeps {
		for node := range s.Nodes {
			if sweep == 0 || !s.stopped() {
				l.refill(node)
				progress(float64(sweep*len(s.Nodes)+node) / float64(maxSweeps*len(s.Nodes)))
			}
		}
		before := value
		value = l.value()
		if value <= before*(1+1e-5+s.limits.Gap/50) {
			break
		}
	}
	s.consider(l, value)
}

func (s *search) consider(l *layout, value float64) {
	if value > s.value {
		s.best, s.value = slices.Clone(l.holds), value
	}
}

func (s *search) relax(rank, node int, settled float64) *relaxation {
	classes := append([]class{s.classOf(s.order[rank])}, s.classesOf(s.order[rank+1:])...)
	return &relaxation{search: s, classes: classes, settled: settled, node: node}
}

// branch searches the placements that agree with s.fixed up to a node of the tile of some rank. The tiles before
// it have the value settled. It is given a bound on those placements, and returns one that is no higher.
func (s *search) branch(rank, node int, settled, bound float64, prices []pair) float64 {
	for ; node == len(s.Nodes) || !s.fixed.fits(s.order[rank], node); node++ {
		if node < len(s.Nodes) {
			continue
		}
		for _, saving := range s.fixed.savings(s.order[rank]) {
			settled += saving * s.Tiles[s.order[rank]].Weight
		}
		rank, node = rank+1, -1 // the next tile, from its first node
		if rank == len(s.order) {
			s.consider(s.fixed, settled)
			return settled
		}
	}
	if s.closes(bound) || s.branches >= s.limits.Branches || s.stopped() {
		return bound
	}
	s.branches++
	s.progress(0.6 + 0.4*float64(s.branches)/float64(s.limits.Branches))

	relaxed := s.relax(rank, node, settled)
	steps := branchSteps
	if relaxed.pooled() {
		steps = 1 // one copy among so many hardly moves the prices
	}
	own, prices := relaxed.descend(prices, steps, false)
	bound = min(bound, own)
	if s.closes(bound) {
		return bound
	}
	tile := s.order[rank]
	wanted := s.round(relaxed, prices, tile, node)
	below := 0.0
	for _, hold := range []bool{wanted, !wanted} {
		if hold {
			s.fixed.add(tile, node)
		}
		below = max(below, s.branch(rank, node+1, settled, bound, prices))
		if hold {
			s.fixed.remove(tile, node)
		}
	}
	return min(bound, below)
}

// round makes a feasible placement from the relaxed choice, if that is tile by tile. It reports whether the choice
// has a copy of a tile at a node.
func (s *search) round(relaxed *relaxation, prices []pair, tile, node int) bool {
	if relaxed.pooled() {
		return s.best[tile*len(s.Nodes)+node]
	}
	l := &layout{
		instance: s.instance,
		holds:    slices.Clone(s.fixed.holds), saving: slices.Clone(s.fixed.saving), room: slices.Clone(s.fixed.room),
	}
	relaxed.evaluate(prices, func(tile, node int) {
		if l.fits(tile, node) {
			l.add(tile, node)
		}
	})
	wanted := l.holders(tile)[node]
	s.improve(l, func(float64) {})
	return wanted
}
