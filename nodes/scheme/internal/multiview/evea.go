package multiview

import (
	"fmt"
	"math"
	"slices"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// The default is the default cost of a miss, which makes the look-ahead the expected penalty of the next request.
var lookAhead = scheme.FloatSetting("lookahead", "the weight of the chance that the next request misses", 10, 0, 1e9)

// maxPrefetchSegments bounds the segments that are watched for prefetching.
const maxPrefetchSegments = 100_000

// EVEA is the efficient view exploration algorithm.
func EVEA() scheme.Definition {
	return scheme.Definition{
		Name:    "evea",
		Summary: "fetches and evicts the views that leave the next request least likely to miss, given synthesis",
		Kinds:   []content.Kind{content.Views},
		Options: slices.Concat(proxyOptions, []scheme.Option{lookAhead.Option}),
		New:     newEVEA,
	}
}

type evea struct {
	*proxy
	given  popularity
	weight float64
	// prefetchSegments are the segments so popular that a view of theirs could repay its fetch unasked.
	prefetchSegments []content.Item
}

func newEVEA(setup scheme.Setup) (_ scheme.Scheme, err error) {
	e := &evea{proxy: newProxy(setup), weight: lookAhead.In(setup)}
	if e.given, err = e.popularity(); err != nil {
		return nil, err
	}
	likeliest := slices.Max(e.given.segments)
	for video, share := range e.given.videos {
		for segment := 0; e.repays(share*likeliest) && segment < len(e.given.segments); segment++ {
			if e.repays(share * e.given.segments[segment]) {
				e.prefetchSegments = append(e.prefetchSegments, content.Item{Video: video, Segment: segment})
			}
		}
		if len(e.prefetchSegments) > maxPrefetchSegments {
			return nil, fmt.Errorf("more than %d segments are worth prefetching; lower scheme.lookahead", maxPrefetchSegments)
		}
	}
	return e, nil
}

// repays reports whether raising the next request's chance of a hit by so much is worth a fetch.
func (e *evea) repays(chance float64) bool { return e.weight*chance > e.costs.fetch }

func (e *evea) Agent(known *scheme.Knowledge) scheme.Agent {
	return e.newAgent(known, &eveaPolicy{evea: e, known: known, coverage: newCoverage(e, known.Self())})
}

// eveaPolicy minimises Eq. 3.1 over the fetch. The eviction is the cache's to choose when the view comes, by the same rule.
type eveaPolicy struct {
	*evea
	*coverage
	known *scheme.Knowledge
	near  []int
}

func (x *eveaPolicy) requested(view content.Item) {
	if x.given.next != nil {
		x.reweigh(x.given.next[x.number(view)])
	}
}

func (x *eveaPolicy) fetches(item content.Item, usable viewSet) []content.Item {
	g, own := x.grid, x.segment(item)
	defer x.forget(own)
	wanted, best := g.number(item), math.Inf(1)
	var choice []content.Item
	cached, hit := g.way(usable, wanted)
	if hit {
		best = x.costs.of(cached)
	}
	consider := func(s *segment, view int, sent way) {
		cost, candidate := x.costs.fetch+x.costs.of(sent), g.item(s.key, view)
		if cost-x.weight*s.share > best-slack || candidate != item && s.held.has(view) {
			return
		}
		cost -= x.weight * x.improvement(s, view, x.SizeOf(candidate), (cost-best)/x.weight)
		if cost < best-slack && (candidate == item || len(x.known.Holders(candidate)) == 0) {
			best, choice = cost, []content.Item{candidate}
		}
	}

	x.near = g.around(x.near[:0], wanted)
	for _, view := range x.near {
		if !usable.has(view) {
			usable.flip(view)
			sent, feasible := g.way(usable, wanted)
			usable.flip(view)
			if feasible {
				consider(own, view, sent)
			}
		}
	}
	if !hit {
		return choice
	}
	for view := 0; x.repays(own.share) && view < g.views(); view++ {
		consider(own, view, cached)
	}
	for s, view := range x.bestPrefetches {
		consider(s, view, cached)
	}
	return choice
}
