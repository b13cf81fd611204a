package smallcell

import (
	"cmp"
	"slices"
)

// maxStates bounds the dynamic program. Beyond it the greedy choice stands, with the relaxation's value as its bound.
const maxStates = 1 << 16

// knapsack picks at most one option from each group, for the most value within a weight. A cell's cache is one, and so
// is a UE's time. It keeps its buffers from one use to the next.
type knapsack struct {
	// picks holds, after solve, the tag of each group's option, or 0 for none.
	picks []int

	options      []option // by group, each with rising weight and value, starting with "none"
	starts       []int
	hull         []option
	steps        []step
	blocked      []bool
	rest         []float64
	states       []state
	merged, next []state
}

type option struct {
	weight int64
	value  float64
	tag    int
}

// step leads from one corner of a group's convex hull to the next.
type step struct {
	option
	slope float64
	group int
}

// state is a choice from the first few groups.
type state struct {
	option
	parent int
}

// packing is the result of a knapsack.
type packing struct {
	weight int64
	// No choice is worth more than bound. relaxed is the value if options could be taken in part.
	value, bound, relaxed float64
}

func (k *knapsack) reset() { k.options, k.starts = k.options[:0], k.starts[:0] }

func (k *knapsack) beginGroup() {
	k.starts, k.options = append(k.starts, len(k.options)), append(k.options, option{})
}

// offer adds an option of positive weight and tag to the latest group, unless an earlier one is as good.
func (k *knapsack) offer(o option) {
	at := k.starts[len(k.starts)-1]
	for ; at < len(k.options) && k.options[at].weight <= o.weight; at++ {
		if k.options[at].value >= o.value {
			return
		}
	}
	end := at
	for end < len(k.options) && k.options[end].value <= o.value {
		end++
	}
	if k.options[at-1].weight == o.weight {
		at--
	}
	k.options = slices.Replace(k.options, at, end, o)
}

func (k *knapsack) group(g int) []option {
	if g+1 < len(k.starts) {
		return k.options[k.starts[g]:k.starts[g+1]]
	}
	return k.options[k.starts[g]:]
}

// solve returns the best choice, and among equals the lightest.
func (k *knapsack) solve(limit int64) packing {
	var all packing
	k.picks = k.picks[:0]
	for g := range k.starts {
		options := k.group(g)
		best := options[len(options)-1]
		all.weight, all.value, k.picks = all.weight+best.weight, all.value+best.value, append(k.picks, best.tag)
	}
	all.bound, all.relaxed = all.value, all.value
	if all.weight <= limit {
		return all
	}
	greedy, slope := k.greedy(limit)
	return k.exact(limit, greedy, slope)
}

// greedy takes steps by falling slope, and returns the slope of the first that does not fit.
func (k *knapsack) greedy(limit int64) (p packing, slope float64) {
	rise := func(from, to option) float64 { return (to.value - from.value) / float64(to.weight-from.weight) }
	k.steps, k.blocked = k.steps[:0], k.blocked[:0]
	for g := range k.starts {
		k.hull, k.blocked, k.picks[g] = k.hull[:0], append(k.blocked, false), 0
		for _, o := range k.group(g) {
			for n := len(k.hull); n > 1 && rise(k.hull[n-2], k.hull[n-1]) <= rise(k.hull[n-1], o); n-- {
				k.hull = k.hull[:n-1]
			}
			k.hull = append(k.hull, o)
		}
		for i, to := range k.hull[1:] {
			from := k.hull[i]
			k.steps = append(k.steps, step{option{to.weight - from.weight, to.value - from.value, to.tag}, rise(from, to), g})
		}
	}
	slices.SortFunc(k.steps, func(a, b step) int { return cmp.Compare(b.slope, a.slope) })
	for _, s := range k.steps {
		if !k.blocked[s.group] && p.weight+s.weight <= limit {
			p.weight, p.value, k.picks[s.group] = p.weight+s.weight, p.value+s.value, s.tag
			continue
		}
		k.blocked[s.group] = true
		if slope == 0 {
			slope, p.relaxed = s.slope, p.value+s.slope*float64(limit-p.weight)
		}
	}
	p.bound = p.relaxed
	return p, slope
}

// exact extends, group by group, the choices that no lighter one beats. With weight priced at slope, it drops those
// that cannot reach the greedy value.
func (k *knapsack) exact(limit int64, greedy packing, slope float64) packing {
	groups := len(k.starts)
	k.rest = slices.Grow(k.rest[:0], groups+1)[:groups+1]
	k.rest[groups] = slope*float64(limit) - greedy.value + 1e-9*greedy.relaxed
	for g := groups - 1; g >= 0; g-- {
		best := 0.0
		for _, o := range k.group(g) {
			best = max(best, o.value-slope*float64(o.weight))
		}
		k.rest[g] = k.rest[g+1] + best
	}
	k.states = append(k.states[:0], state{})
	for g, first := 0, 0; g < groups; g++ {
		k.merged = k.merged[:0]
		for _, o := range k.group(g) {
			k.extend(first, o, limit, slope, k.rest[g+1])
		}
		first = len(k.states)
		k.states = append(k.states, k.merged...)
		if len(k.states) > maxStates || len(k.merged) == 0 {
			return greedy
		}
	}
	best := k.states[len(k.states)-1]
	for g, s := groups-1, best; g >= 0; g, s = g-1, k.states[s.parent] {
		k.picks[g] = s.tag
	}
	return packing{weight: best.weight, value: best.value, bound: best.value, relaxed: greedy.relaxed}
}

// extend merges the states from first on, each with an option added, into k.merged.
func (k *knapsack) extend(first int, o option, limit int64, slope, rest float64) {
	old, next := k.merged, k.next[:0]
	keep := func(s state) {
		const rounding = 1e-12 // sums in another order are equal
		switch last := len(next) - 1; {
		case last >= 0 && s.value <= next[last].value*(1+rounding):
		case last >= 0 && s.weight == next[last].weight:
			next[last] = s
		default:
			next = append(next, s)
		}
	}
	for parent := first; parent < len(k.states); parent++ {
		s := state{option{k.states[parent].weight + o.weight, k.states[parent].value + o.value, o.tag}, parent}
		if s.weight > limit {
			break
		}
		if s.value-slope*float64(s.weight)+rest < 0 {
			continue
		}
		for ; len(old) > 0 && old[0].weight <= s.weight; old = old[1:] {
			keep(old[0])
		}
		keep(s)
	}
	for _, s := range old {
		keep(s)
	}
	k.merged, k.next = next, k.merged
}
