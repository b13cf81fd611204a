package placement

import (
	"math"
	"slices"
)

// relaxation is the Lagrangian dual of what a branch leaves free. A price is that of a node's whole capacity.
type relaxation struct {
	*search
	classes []class
	// settled is the value of the tiles that the branch has done with.
	settled float64
	// The first class is the tile being branched on, which is decided at the nodes below this one.
	node int
}

// pooled reports whether classes stand for many tiles.
func (r *relaxation) pooled() bool { return r.classes[len(r.classes)-1].tile < 0 }

// share returns the share of a node's capacities that a use takes.
func (r *relaxation) share(use pair, node int) pair {
	capacity := r.Nodes[node]
	return pair{use[0] / float64(max(capacity.Storage, 1)), use[1] / float64(max(capacity.Rendering, 1))}
}

// evaluate returns the bound at some prices, and by what share of its capacities the relaxed choice overfills
// each node, which is a subgradient with its sign turned. It tells chosen, if set, of each copy of a single tile.
func (r *relaxation) evaluate(prices []pair, chosen func(tile, node int)) (bound float64, excess []pair) {
	bound, excess = r.settled, make([]pair, len(prices))
	for node, price := range prices {
		room := r.share(r.fixed.room[node].pair(), node)
		bound += price[0]*room[0] + price[1]*room[1]
		excess[node] = pair{-room[0], -room[1]}
	}
	l := r.facilityLocation
	for i, c := range r.classes {
		decided := func(node int) bool { return i == 0 && node < r.node }
		for node, price := range prices {
			switch share := r.share(c.use, node); {
			case decided(node) && r.fixed.holders(c.tile)[node]:
				l.price[node] = 0
			case decided(node), !r.smallest.within(r.fixed.room[node]), c.tile >= 0 && !r.fixed.fits(c.tile, node):
				l.price[node] = math.Inf(1)
			default:
				l.price[node] = price[0]*share[0] + price[1]*share[1]
			}
		}
		bound += c.weight * l.bound()
		l.choose(i)
		for node, open := range l.open {
			if !open || decided(node) {
				continue
			}
			share := r.share(c.use, node)
			excess[node][0] += c.weight * share[0]
			excess[node][1] += c.weight * share[1]
			if chosen != nil && c.tile >= 0 {
				chosen(c.tile, node)
			}
		}
	}
	return bound, excess
}

// descend takes subgradient steps of Polyak's length, and returns the lowest bound with its prices. If together is
// set, nodes of equal capacities move as one: tiles swing between like nodes at the least difference in price, which
// would drown the common direction.
func (r *relaxation) descend(start []pair, steps int, together bool) (float64, []pair) {
	const patience, memory = 4, 0.5
	best, bestPrices := math.Inf(1), start
	prices, direction := slices.Clone(start), make([]pair, len(start))
	stepScale, idle := 1.0, 0
	for step := 0; step < steps && !r.closes(best) && (step == 0 || !r.stopped()); step++ {
		bound, excess := r.evaluate(prices, nil)
		idle++
		if bound < best {
			best, bestPrices, idle = bound, slices.Clone(prices), 0
		} else if idle == patience {
			stepScale, idle = stepScale/2, 0
		}
		if together {
			excess = r.meanOfLikeNodes(excess)
		}
		norm := 0.0
		for node := range direction {
			for kind := range direction[node] {
				d := memory*direction[node][kind] + excess[node][kind]
				if d < 0 && prices[node][kind] == 0 {
					d = 0
				}
				direction[node][kind], norm = d, norm+d*d
			}
		}
		if norm < 1e-18 {
			break
		}
		length := stepScale * (bound - r.value) / norm
		for node := range prices {
			for kind := range prices[node] {
				prices[node][kind] = max(0, prices[node][kind]+length*direction[node][kind])
			}
		}
	}
	return best, bestPrices
}

func (r *relaxation) meanOfLikeNodes(figures []pair) []pair {
	sums, counts := map[Load]pair{}, map[Load]float64{}
	for node, capacity := range r.Nodes {
		sums[capacity] = pair{sums[capacity][0] + figures[node][0], sums[capacity][1] + figures[node][1]}
		counts[capacity]++
	}
	for node, capacity := range r.Nodes {
		figures[node] = pair{sums[capacity][0] / counts[capacity], sums[capacity][1] / counts[capacity]}
	}
	return figures
}
