package smallcell

import (
	"context"
	"math"
	"slices"
)

const (
	subgradientSteps = 60
	// patience is how many steps may fail to lower the bound before their length is halved.
	patience = 4
)

// solution is a placement, its gain, and a gain that no placement exceeds.
type solution struct {
	placed      placement
	gain, bound float64
}

func (a solution) proven() bool { return a.gain >= a.bound*(1-1e-9) }

// relax prices the rule that a cell delivers only what it holds. That leaves a knapsack for each cell and for each
// UE, whose values add up to a bound. Each step's caches, routed afresh, are a feasible solution. It takes one step
// even if ctx has ended.
func (g *gop) relax(ctx context.Context) solution {
	var priced []*source
	for _, w := range g.demands {
		for _, stack := range w.stacks {
			for _, l := range stack {
				for i := range l.sources {
					if s := &l.sources[i]; s.copy != needsNoCopy {
						// The first caches then hold what brings the most gain per byte.
						s.price, priced = l.gain/float64(2*len(l.sources)), append(priced, s)
					}
				}
			}
		}
	}
	best := solution{gain: -1, bound: math.Inf(1)}
	placed, worth := make(placement, len(g.copies)), make([]float64, len(g.copies))
	scale, stalled := 1.0, 0
	for range subgradientSteps {
		clear(worth)
		for _, s := range priced {
			worth[s.copy], s.taken = worth[s.copy]+s.price, false
		}
		dual := g.fillCaches(worth, placed)
		for ue := range g.demands {
			dual += g.route(ue, nil).bound
			g.routed(ue, func(_ *object, s *source) { s.taken = true })
		}
		if gain := g.gain(placed); gain > best.gain {
			best.placed, best.gain = slices.Clone(placed), gain
		}
		stalled++
		if dual < best.bound {
			best.bound, stalled = dual, 0
		} else if stalled == patience {
			scale, stalled = scale/2, 0
		}
		if best.proven() || ctx.Err() != nil || !updateMultipliers(priced, placed, scale*(dual-best.gain)) {
			break
		}
	}
	return best
}

// fillCaches solves each cell's knapsack, and returns a bound on their worth.
func (g *gop) fillCaches(worth []float64, placed placement) (bound float64) {
	for cell, copies := range g.byCell {
		g.pack.reset()
		for _, c := range copies {
			g.pack.beginGroup()
			g.pack.offer(option{weight: int64(g.copies[c].object.size), value: worth[c], tag: 1})
		}
		bound += g.pack.solve(int64(g.room[cell])).bound
		for i, c := range copies {
			placed[c] = g.pack.picks[i] > 0
		}
	}
	return bound
}

// updateMultipliers takes Polyak's step, and reports whether any price could move. A source's price rises if a UE draws
// on a copy that is not placed, and falls if a placed copy goes unused, by excess ÷ the number of prices that move.
func updateMultipliers(priced []*source, placed placement, excess float64) bool {
	direction := func(s *source) float64 {
		switch {
		case s.taken && !placed[s.copy]:
			return 1
		case !s.taken && placed[s.copy] && s.price > 0:
			return -1
		}
		return 0
	}
	norm := 0.0
	for _, s := range priced {
		norm += math.Abs(direction(s))
	}
	if norm == 0 {
		return false
	}
	for _, s := range priced {
		s.price = max(0, s.price+direction(s)*excess/norm)
	}
	return true
}
