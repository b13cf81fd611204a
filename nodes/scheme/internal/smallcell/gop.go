package smallcell

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// object is what is cached and delivered as one: a layer of a tile, or for the baselines all that a UE asks of a GoP.
type object struct {
	items []content.Item
	size  unit.Size
	gain  float64
}

// gop is the problem of one GoP: which copies to place, and what each UE then gets from where.
type gop struct {
	room    []unit.Size // by cell
	copies  []candidate
	byCell  [][]int    // indexes of copies
	demands []ueDemand // by UE
	pack    knapsack
}

// candidate is a copy of an object that a cell could hold, and the UEs that could draw on it.
type candidate struct {
	cell   int
	object *object
	ues    []int
}

// ueDemand is what one UE asks for. Each stack holds objects of which one is useless without those before it.
type ueDemand struct {
	time   time.Duration
	stacks [][]layer
}

type layer struct {
	*object
	sources []source
}

// source is one way to get an object.
type source struct {
	// cell is fromOrigin, or a small cell. copy is an index of gop.copies, or needsNoCopy.
	cell, copy int
	time       time.Duration
	// price is the Lagrange multiplier of "deliver only what is held", and taken the relaxed routing's choice.
	price float64
	taken bool
}

const (
	fromOrigin  = -1
	needsNoCopy = -1
)

// placement says which of a GoP's copies are made.
type placement []bool

// route gives a UE the most gain in its time. With a nil placement it may use any copy, and pays its price.
func (g *gop) route(ue int, placed placement) packing {
	g.pack.reset()
	for _, stack := range g.demands[ue].stacks {
		g.pack.beginGroup()
		g.offerLayers(stack, placed, option{}, 1)
	}
	return g.pack.solve(int64(g.demands[ue].time))
}

// offerLayers offers each way to go on from the layers below. A tag has a digit for each layer, the lowest first:
// 0 if it is left out, and otherwise its source counted from 1.
func (g *gop) offerLayers(stack []layer, placed placement, below option, place int) {
	sources := stack[0].sources
	for i := range sources {
		s := &sources[i]
		if placed != nil && s.copy != needsNoCopy && !placed[s.copy] {
			continue
		}
		o := option{below.weight + int64(s.time), below.value + stack[0].gain, below.tag + place*(i+1)}
		if placed == nil {
			o.value -= s.price
		}
		g.pack.offer(o)
		if len(stack) > 1 {
			g.offerLayers(stack[1:], placed, o, place*(len(sources)+1))
		}
		if placed != nil {
			return // sources are in order of time, and none has a price
		}
	}
}

// routed visits what the latest call of route chose for its UE.
func (g *gop) routed(ue int, visit func(*object, *source)) {
	for i, stack := range g.demands[ue].stacks {
		for tag, level := g.pack.picks[i], 0; tag > 0; level++ {
			radix := len(stack[level].sources) + 1
			visit(stack[level].object, &stack[level].sources[tag%radix-1])
			tag /= radix
		}
	}
}

func (g *gop) gain(placed placement) (total float64) {
	for ue := range g.demands {
		total += g.route(ue, placed).value
	}
	return total
}
