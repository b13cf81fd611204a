package smallcell

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/vremu/vremu/linkmodel/unit"
)

// initialTemperature is the first temperature, as a share of an object's mean gain. It falls evenly to 0.
const initialTemperature = 0.1

// annealing improves a placement by swaps within a cell. The relaxation needs it: tiles of a video are all alike, so
// its prices leave the cells to choose among equals with no regard for each other.
type annealing struct {
	*gop
	draws  *rand.Rand
	placed placement
	free   []unit.Size
	routes []packing // by UE

	flipped, touched, held []int
	tried                  []packing
}

// anneal tries so many swaps for each copy, and returns the best solution that it met.
func (g *gop) anneal(ctx context.Context, best solution, swaps int, draws *rand.Rand) solution {
	a := annealing{gop: g, draws: draws, placed: slices.Clone(best.placed), free: slices.Clone(g.room)}
	temperature, gain := 0.0, best.gain
	for c, candidate := range g.copies {
		temperature += initialTemperature * candidate.object.gain / float64(len(g.copies))
		if a.placed[c] {
			a.free[candidate.cell] -= candidate.object.size
		}
	}
	for ue := range g.demands {
		a.routes = append(a.routes, g.route(ue, a.placed))
	}
	for left, total := swaps*len(g.copies), swaps*len(g.copies); left > 0 && !best.proven() && ctx.Err() == nil; left-- {
		if c := draws.IntN(len(g.copies)); !a.placed[c] {
			a.swapIn(c)
			gain += a.acceptOrUndo(temperature * float64(left) / float64(total) * draws.ExpFloat64())
		}
		if gain > best.gain*(1+1e-9) {
			best.gain = gain
			copy(best.placed, a.placed)
		}
	}
	return best
}

// swapIn places a copy, evicts others at random until it fits, and fills what room that leaves.
func (a *annealing) swapIn(c int) {
	cell := a.copies[c].cell
	copies := a.byCell[cell]
	a.flipped, a.held = a.flipped[:0], a.held[:0]
	for _, other := range copies {
		if a.placed[other] {
			a.held = append(a.held, other)
		}
	}
	flip := func(c int) {
		a.flip(c)
		a.flipped = append(a.flipped, c)
	}
	flip(c)
	for a.free[cell] < 0 {
		i := a.draws.IntN(len(a.held))
		flip(a.held[i])
		a.held = slices.Delete(a.held, i, i+1)
	}
	first := a.draws.IntN(len(copies))
	for i := range copies {
		if other := copies[(first+i)%len(copies)]; !a.placed[other] && a.copies[other].object.size <= a.free[cell] {
			flip(other)
		}
	}
}

func (a *annealing) flip(c int) {
	size := a.copies[c].object.size
	a.placed[c] = !a.placed[c]
	if a.placed[c] {
		size = -size
	}
	a.free[a.copies[c].cell] += size
}

// acceptOrUndo keeps the latest swap if it loses no more than is tolerated, and returns the change in gain. The relaxed
// values count for half, so that time saved is worth something before it is enough for another object.
func (a *annealing) acceptOrUndo(tolerated float64) (change float64) {
	a.touched, a.tried = a.touched[:0], a.tried[:0]
	for _, c := range a.flipped {
		a.touched = append(a.touched, a.copies[c].ues...)
	}
	slices.Sort(a.touched)
	a.touched = slices.Compact(a.touched)
	relaxed := 0.0
	for _, ue := range a.touched {
		route := a.route(ue, a.placed)
		change, relaxed = change+route.value-a.routes[ue].value, relaxed+route.relaxed-a.routes[ue].relaxed
		a.tried = append(a.tried, route)
	}
	if (change+relaxed)/2 < -tolerated {
		for _, c := range a.flipped {
			a.flip(c)
		}
		return 0
	}
	for i, ue := range a.touched {
		a.routes[ue] = a.tried[i]
	}
	return change
}
