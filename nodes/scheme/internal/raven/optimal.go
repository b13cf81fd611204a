package raven

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
	"github.com/vremu/vremu/nodes/scheme/internal/lp"
)

// maxExactRequests bounds the program that has variables for each request. CBC gets nowhere with a larger one.
const maxExactRequests = 2000

var timeLimit = lp.TimeLimit("how long CBC may take for each of its two programs")

// Optimal is the offline integer program of Eq. 1.
func Optimal() scheme.Definition {
	r := rules{collaborate: true, transcode: true, static: true}
	definition := define("raven-optimal", "offline: CBC places rungs for the most hits, and says whether that is proven", r)
	definition.Options = append(definition.Options, timeLimit.Option)
	definition.New = func(setup scheme.Setup) (scheme.Scheme, error) {
		o := &offline{family: newFamily(setup, r)}
		return o, o.solve()
	}
	return definition
}

// offline fills the caches once, knowing every request.
type offline struct {
	*family
	requests []scheme.Request // after the warm-up
	demand   map[content.Item]int
	rungs    []content.Item // that could serve some request, in order
	// placed gives hits, if every request is decided when it is due. No placement gives more than bound.
	placed      placement
	hits, bound int
}

type placement map[scheme.NodeID][]content.Item

func (o *offline) Placement(node scheme.NodeID) []content.Item { return o.placed[node] }

func (o *offline) solve() error {
	if err := o.readRequests(); err != nil {
		return err
	}
	ctx, options := cmp.Or(o.Context, context.Background()), lp.Options{TimeLimit: timeLimit.In(o.Setup)}
	o.bound = len(o.requests)
	pooled, chosen := o.pooledProgram()
	solution, err := pooled.Solve(ctx, options)
	if err != nil {
		return err
	}
	if !solution.Found() {
		return fmt.Errorf("CBC placed none of the %d rungs within %s; raise scheme.time_limit, or shorten the run",
			len(o.rungs), options.TimeLimit)
	}
	o.tighten(solution)
	o.placed = o.pack(func(item content.Item) bool { return solution.Chosen(chosen[item]) })
	o.hits = o.replay()
	if o.hits == o.bound || len(o.requests) > maxExactRequests {
		return nil
	}

	exact := o.exactProgram()
	if solution, err = exact.Solve(ctx, options); err != nil {
		return err
	}
	o.tighten(solution)
	if solution.Found() && int(math.Round(solution.Objective)) > o.hits {
		o.placed, o.schedule = exact.read(solution)
		o.hits = o.replay()
	}
	return nil
}

func (o *offline) readRequests() error {
	all, err := generic.Foreseen(o.Setup)
	if err != nil {
		return err
	}
	o.demand = map[content.Item]int{}
	useful := map[content.Item]bool{}
	for request := range all {
		if request.Time < 0 {
			continue
		}
		o.requests = append(o.requests, request)
		o.demand[request.Item]++
		for item := request.Item; item.Level >= 0; item.Level-- {
			useful[item] = true
		}
	}
	o.rungs = slices.SortedFunc(maps.Keys(useful), content.Item.Compare)
	return nil
}

func (o *offline) tighten(solution lp.Solution) {
	o.bound = int(min(float64(o.bound), math.Floor(solution.Bound+1e-6)))
}

// pack spreads the chosen rungs over the cells, those that serve most first, so that transcodings spread too.
// Room that is left goes to other rungs that are asked for.
func (o *offline) pack(chosen func(content.Item) bool) placement {
	worth := map[content.Item]int{}
	for _, item := range o.rungs {
		worth[item] = o.demand[item]
		if !chosen(item) {
			continue
		}
		worth[item] += len(o.requests)
		for lower := below(item); lower.Level < len(o.Catalogue.Levels); lower.Level++ {
			worth[item] += o.demand[lower]
		}
	}
	placed, room := placement{}, map[scheme.NodeID]unit.Size{}
	for _, cell := range o.Network.Cells {
		room[cell] = o.Network.Nodes[cell].Cache
	}
	byWorth := func(a, b content.Item) int { return cmp.Compare(worth[b], worth[a]) }
	for _, item := range slices.SortedStableFunc(slices.Values(o.rungs), byWorth) {
		cell := slices.MaxFunc(o.Network.Cells, func(a, b scheme.NodeID) int { return cmp.Compare(room[a], room[b]) })
		if size := o.SizeOf(item); worth[item] > 0 && size <= room[cell] {
			placed[cell], room[cell] = append(placed[cell], item), room[cell]-size
		}
	}
	return placed
}

func below(item content.Item) content.Item {
	item.Level++
	return item
}

// replay returns the hits of the placement under the agents' own routing, so a solver's word is never taken for it.
func (o *offline) replay() int {
	known := scheme.NewKnowledge(o.Network.Core, o.Network)
	for cell, items := range o.placed {
		known.Apply(scheme.Report{Node: cell, Added: items})
	}
	core := o.newAgent(known)
	for _, request := range o.requests {
		core.Plan(request)
	}
	return len(o.requests) - core.counters.misses
}

func (o *offline) Report() (map[string]float64, []string) {
	figures, notes := o.family.Report()
	if len(o.requests) == 0 {
		return figures, notes
	}
	total := float64(len(o.requests))
	figures["placement_hit_ratio"], figures["hit_ratio_bound"] = float64(o.hits)/total, float64(o.bound)/total
	figures["proven"] = 0
	if o.hits == o.bound {
		figures["proven"] = 1
		return figures, append(notes, fmt.Sprintf(
			"the placement is proven optimal among fixed placements: %d hits in %d requests", o.hits, len(o.requests)))
	}
	return figures, append(notes, fmt.Sprintf(
		"the placement is NOT proven optimal: it gives %d hits in %d requests, and no fixed placement gives more than %d",
		o.hits, len(o.requests), o.bound))
}
