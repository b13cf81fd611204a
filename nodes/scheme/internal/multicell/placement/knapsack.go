package placement

import (
	"slices"
)

// layout is a feasible placement.
type layout struct {
	*instance
	holds      []bool    // by tile and then by node
	saving     []float64 // by tile and then by cell
	room       []Load
	candidates []candidate
}

func newLayout(in *instance) *layout {
	return &layout{
		instance: in, room: slices.Clone(in.Nodes),
		holds: make([]bool, len(in.Tiles)*len(in.Nodes)), saving: make([]float64, len(in.Tiles)*len(in.Savings)),
	}
}

func (l *layout) holders(tile int) []bool { return l.holds[tile*len(l.Nodes):][:len(l.Nodes)] }

func (l *layout) savings(tile int) []float64 { return l.saving[tile*len(l.Savings):][:len(l.Savings)] }

func (l *layout) fits(tile, node int) bool { return l.Tiles[tile].within(l.room[node]) }

func (l *layout) add(tile, node int) {
	l.holders(tile)[node], l.room[node] = true, l.room[node].minus(l.Tiles[tile].Load)
	savings := l.savings(tile)
	for cell, saving := range l.atNode[node] {
		if saving > savings[cell] {
			savings[cell] = saving
		}
	}
}

func (l *layout) remove(tile, node int) {
	holders, savings := l.holders(tile), l.savings(tile)
	holders[node], l.room[node] = false, l.room[node].plus(l.Tiles[tile].Load)
	for cell, saving := range l.atNode[node] {
		if saving == savings[cell] {
			savings[cell] = l.instance.saving(cell, holders)
		}
	}
}

// gain returns what a further copy at a node would add to the value.
func (l *layout) gain(tile, node int) float64 {
	sum, savings := 0.0, l.savings(tile)
	for cell, saving := range l.atNode[node] {
		if more := saving - savings[cell]; more > 0 {
			sum += more
		}
	}
	return sum * l.Tiles[tile].Weight
}

func (l *layout) value() float64 {
	total := 0.0
	for tile := range l.Tiles {
		sum := 0.0
		for _, saving := range l.savings(tile) {
			sum += saving
		}
		total += sum * l.Tiles[tile].Weight
	}
	return total
}

// candidate is a tile that a node might take.
type candidate struct {
	Load
	tile          int
	gain, density float64
}

// refill solves one node's knapsack while the others stay as they are. It never lowers the value.
func (l *layout) refill(node int) {
	var best []int
	bestGain := 0.0
	l.candidates = l.candidates[:0]
	for tile := range l.Tiles {
		held := l.holders(tile)[node]
		if held {
			l.remove(tile, node)
		}
		gain := l.gain(tile, node)
		if gain > 0 && l.Tiles[tile].within(l.Nodes[node]) {
			l.candidates = append(l.candidates, candidate{Load: l.Tiles[tile].Load, tile: tile, gain: gain})
		}
		if held {
			best, bestGain = append(best, tile), bestGain+gain
		}
	}
	// The two capacities are mixed into one. Each alone is tried first, and then the mix at which both run out.
	const mixes = 7
	low, high := 0.0, 1.0
	for try := range mixes {
		mix := (low + high) / 2
		if try < 2 {
			mix = float64(try)
		}
		chosen, gain, renderingBinds := l.pack(node, mix)
		if gain > bestGain {
			best, bestGain = chosen, gain
		}
		if renderingBinds {
			low = mix
		} else {
			high = mix
		}
		if low == high {
			break
		}
	}
	for _, tile := range best {
		l.add(tile, node)
	}
}

// pack fills an empty node by gain per use of its capacities, of which rendering counts for the share mix.
func (l *layout) pack(node int, mix float64) (chosen []int, gain float64, renderingBinds bool) {
	room := l.Nodes[node]
	perByte, perTime := (1-mix)/float64(max(room.Storage, 1)), mix/float64(max(room.Rendering, 1))
	for i := range l.candidates {
		o := &l.candidates[i]
		o.density = o.gain / (float64(o.Storage)*perByte + float64(o.Rendering)*perTime)
	}
	l.arrange(room)
	full := false
	for _, o := range l.candidates {
		if o.within(room) {
			chosen, gain, room = append(chosen, o.tile), gain+o.gain, room.minus(o.Load)
		} else if !full {
			full, renderingBinds = true, o.Storage <= room.Storage
		}
	}
	return chosen, gain, renderingBinds
}

func denserFirst(a, b candidate) int {
	switch {
	case a.density > b.density:
		return -1
	case a.density < b.density:
		return 1
	}
	return a.tile - b.tile
}

// arrange puts the densest offers that fit together first, and sorts only those around the first that does not.
// It takes linear time, where a full sort would be most of a solve.
func (l *layout) arrange(room Load) {
	const few = 256
	open := l.candidates
	for len(open) > few {
		sample := []candidate{open[len(open)/4], open[len(open)/2], open[len(open)*3/4]}
		slices.SortFunc(sample, denserFirst)
		var load Load
		denser := 0
		for i, o := range open {
			if denserFirst(o, sample[1]) < 0 {
				open[i], open[denser] = open[denser], o
				denser, load = denser+1, load.plus(o.Load)
			}
		}
		if load.within(room) {
			open, room = open[denser:], room.minus(load)
		} else {
			open = open[:denser]
		}
	}
	slices.SortFunc(open, denserFirst)
}
