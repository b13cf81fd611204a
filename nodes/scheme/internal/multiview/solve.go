package multiview

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"
)

const (
	// The limits admit the thesis's largest instance, 32 views and 4 slots, with independent requests.
	maxViews = 64
	maxSets  = 1_500_000
	maxWork  = 40_000_000 // table entries visited in one sweep
	// maxTotalWork ends an iteration that will not converge, the same on every host.
	maxTotalWork = 40_000_000_000
	// tolerance is the width of the bounds on the optimal cost at which the iteration stops.
	tolerance = 1e-6
	// damping keeps a periodic chain from oscillating.
	damping = 0.9
)

// mask is a set of up to 64 views.
type mask uint64

func (m mask) size() int         { return bits.OnesCount64(uint64(m)) }
func (m mask) has(view int) bool { return m&(1<<view) != 0 }
func (m mask) first() int        { return bits.TrailingZeros64(uint64(m)) }

// sending is one way to serve a request.
type sending struct {
	views mask
	cost  float64
}

// process is the decision process of one segment in one cache. Its values belong to the cache as an action leaves it.
type process struct {
	costs        costs
	views, slots int
	ways         [][]sending // by request
	// next holds the chances of the next request: one row, or one for each present request.
	next [][]float64

	// sets holds every set of up to slots+2 views, smallest first. Those before caches fit in the cache.
	sets   []mask
	caches int
	// larger holds at [set×views+view] the set with that view too. Sets of the largest size have no entries.
	larger []int32

	values [][]float64 // by row of next, and cache
	// The optimal cost per request lies between lower and upper. The policy of values costs at most upper.
	lower, upper float64
	sweeps       int
}

func newProcess(g grid, c costs, slots int, next [][]float64) (*process, error) {
	p := &process{costs: c, views: g.views(), slots: min(slots, g.views()), next: next}
	if err := p.checkSize(); err != nil {
		return nil, err
	}
	for view := range p.views {
		ways := []sending{{1 << view, c.of(way{})}}
		near := g.around(nil, view)[1:]
		for i, a := range near {
			for _, b := range near[:i] {
				pair := mask(1<<a | 1<<b)
				if w, ok := g.way(viewSet{uint64(pair)}, view); ok {
					ways = append(ways, sending{pair, c.of(w)})
				}
			}
		}
		p.ways = append(p.ways, ways)
	}
	p.enumerate()
	return p, nil
}

func (p *process) checkSize() error {
	if p.views > maxViews {
		return fmt.Errorf("%d views are too many: the limit is %d; use evea", p.views, maxViews)
	}
	upTo := func(size int) float64 {
		sum := new(big.Int)
		for k := range min(size, p.views) + 1 {
			sum.Add(sum, new(big.Int).Binomial(int64(p.views), int64(k)))
		}
		count, _ := sum.Float64()
		return count
	}
	if upTo(p.slots+2) > maxSets || upTo(p.slots+1)*float64(p.views*len(p.next)) > maxWork {
		return fmt.Errorf("%d views in %d slots make %.0f states, which will not fit; use fewer views or a smaller cache, or evea",
			p.views, p.slots, upTo(p.slots)*float64(p.views))
	}
	return nil
}

func (p *process) enumerate() {
	p.sets = []mask{0}
	index := map[mask]int32{0: 0}
	for i := 0; i < len(p.sets) && p.sets[i].size() < p.slots+2; i++ {
		if p.sets[i].size() <= p.slots {
			p.caches++
		}
		for view := range p.views {
			set := p.sets[i] | 1<<view
			at, known := index[set]
			if !known {
				at = int32(len(p.sets))
				index[set], p.sets = at, append(p.sets, set)
			}
			p.larger = append(p.larger, at)
		}
	}
}

// with returns the index of a set with further views.
func (p *process) with(set int, views mask) int {
	for ; views != 0; views &= views - 1 {
		set = int(p.larger[set*p.views+views.first()])
	}
	return set
}

func (p *process) supersets(set int) []int32 { return p.larger[set*p.views:][:p.views] }

// solve is relative value iteration. If it is stopped, the bounds still hold.
func (p *process) solve(ctx context.Context, progress func(float64)) {
	rows := len(p.next)
	var improved [][]float64
	for range rows {
		p.values, improved = append(p.values, make([]float64, p.caches)), append(improved, make([]float64, p.caches))
	}
	spare := [3][]float64{make([]float64, len(p.sets)), make([]float64, len(p.larger)/p.views), make([]float64, p.caches)}
	for widest, done := 0.0, 0.0; ; {
		p.sweep(improved, spare)
		p.sweeps++
		p.lower, p.upper = math.Inf(1), math.Inf(-1)
		for row := range rows {
			for set, value := range p.values[row] {
				p.lower, p.upper = min(p.lower, improved[row][set]-value), max(p.upper, improved[row][set]-value)
			}
		}
		if p.converged() || ctx.Err() != nil || p.sweeps > min(maxTotalWork/(rows*len(p.larger)), 200_000) {
			return
		}
		reference := p.values[0][0] + damping*(improved[0][0]-p.values[0][0])
		for row := range rows {
			for set, value := range p.values[row] {
				p.values[row][set] = value + damping*(improved[row][set]-value) - reference
			}
		}
		widest = max(widest, p.upper-p.lower)
		if progress != nil {
			done = max(done, math.Log(widest/(p.upper-p.lower))/math.Log(widest/tolerance))
			progress(done)
		}
	}
}

func (p *process) converged() bool { return p.upper-p.lower <= tolerance }

// sweep applies Bellman's operator. An action is a way to send, which fixes some fetches, then any spare fetches,
// then the evictions. The last two do not depend on the request, so they are tabulated first.
func (p *process) sweep(improved [][]float64, spare [3][]float64) {
	for _, row := range improved {
		clear(row)
	}
	for request := range p.views {
		if request < len(p.next) {
			p.tabulate(spare, p.values[request])
		}
		for set := range p.caches {
			value := p.stateValue(set, request, spare)
			for row, chances := range p.next {
				improved[row][set] += chances[request] * value
			}
		}
	}
}

// tabulate sets spare[n][set] to the best value that the set leads to, with up to n further fetches.
func (p *process) tabulate(spare [3][]float64, values []float64) {
	evicted := spare[0]
	for set := copy(evicted, values); set < len(evicted); set++ {
		evicted[set] = math.Inf(1)
	}
	for set := range spare[1] {
		if p.sets[set].size() < p.slots {
			continue
		}
		for _, superset := range p.supersets(set) {
			if evicted[set] < evicted[superset] {
				evicted[superset] = evicted[set]
			}
		}
	}
	for fetches := 1; fetches <= 2; fetches++ {
		fewer := spare[fetches-1]
		for set := range spare[fetches] {
			best := evicted[set]
			for _, superset := range p.supersets(set) {
				if value := p.costs.fetch + fewer[superset]; value < best {
					best = value
				}
			}
			spare[fetches][set] = best
		}
	}
}

func (p *process) stateValue(set, request int, spare [3][]float64) float64 {
	held := p.sets[set]
	if held.has(request) {
		return p.costs.send + spare[0][set]
	}
	best, penalty := math.Inf(1), p.costs.miss
	for _, w := range p.ways[request] {
		missing := w.views &^ held
		if missing == 0 {
			penalty = 0
		}
		fetches := missing.size()
		if value := w.cost + float64(fetches)*p.costs.fetch + spare[2-fetches][p.with(set, missing)]; value < best {
			best = value
		}
	}
	return penalty + best
}

// action is what to fetch, and what the cache then holds.
type action struct {
	fetch, keep mask
}

// act returns the best action for a view that is not held. Among equals it fetches least.
func (p *process) act(held mask, request int) (choice action) {
	values, best := p.values[min(request, len(p.values)-1)], math.Inf(1)
	for _, fetch := range upToTwo(^held & (1<<p.views - 1)) {
		union, cost := held|fetch, math.Inf(1)
		for _, w := range p.ways[request] {
			if w.views&^union == 0 {
				cost = min(cost, w.cost+float64(fetch.size())*p.costs.fetch)
			}
		}
		if math.IsInf(cost, 1) {
			continue
		}
		for _, evict := range upToTwo(union) {
			if keep := union &^ evict; keep.size() == min(union.size(), p.slots) && cost+values[p.with(0, keep)] < best-slack {
				best, choice = cost+values[p.with(0, keep)], action{fetch: fetch, keep: keep}
			}
		}
	}
	return choice
}

// upToTwo returns the subsets of up to two views, smallest first.
func upToTwo(set mask) []mask {
	subsets := []mask{0}
	for ; set != 0; set &= set - 1 {
		subsets = append(subsets, 1<<set.first())
	}
	singles := slices.Clone(subsets[1:])
	for i, a := range singles {
		for _, b := range singles[:i] {
			subsets = append(subsets, a|b)
		}
	}
	return subsets
}
