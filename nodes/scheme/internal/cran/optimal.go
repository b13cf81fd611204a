package cran

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
	"github.com/vremu/vremu/nodes/scheme/internal/lp"
)

var timeLimit = lp.TimeLimit("how long CBC may take for a program")

// Optimal is the offline placement of Eq. 25, or the best one found if that cannot be proven.
func Optimal() scheme.Definition {
	return scheme.Definition{
		Name:    "kp-optimal",
		Summary: "offline: one placement of views for the run's known requests; says whether it is proven optimal",
		Kinds:   []content.Kind{content.Views},
		Options: []scheme.Option{generic.Range.Option, timeLimit.Option},
		New:     func(setup scheme.Setup) (scheme.Scheme, error) { return solve(setup) },
	}
}

type offline struct {
	scheme.Scheme
	items   map[scheme.NodeID][]content.Item
	figures map[string]float64
	verdict string
}

func solve(setup scheme.Setup) (*offline, error) {
	requests, err := generic.Foreseen(setup)
	if err != nil {
		return nil, err
	}
	p := newProblem(setup, requests)
	best := incumbent{placed: p.greedy()}
	bound, mostHits := p.bound()
	best.latency, best.hits = p.evaluate(best.placed)
	best.bound, best.proven = bound, best.latency <= bound
	if !best.proven {
		if err := best.improve(p); err != nil {
			return nil, err
		}
	}

	routing := generic.Routing{Synthesis: generic.AtCore, Range: generic.Range.In(setup), Static: true}
	count := float64(max(p.requests, 1))
	o := &offline{
		Scheme: generic.Cooperative(setup, routing, func(scheme.Setup, *scheme.Knowledge) cache.Policy { return cache.NewFIFO() }),
		items:  map[scheme.NodeID][]content.Item{},
		figures: map[string]float64{
			"proven": 0, "planned_latency_ms": best.latency / count, "latency_bound_ms": min(best.bound, best.latency) / count,
			"planned_hit_ratio": float64(best.hits) / count, "hit_ratio_bound": mostHits / count,
		},
		verdict: "kp-optimal is NOT proven optimal: " + best.whyUnproven + ". It ran the best placement found; " +
			"the optimum lies between latency_bound_ms and planned_latency_ms.",
	}
	if best.proven {
		o.figures["proven"], o.figures["latency_bound_ms"] = 1, best.latency/count
		o.verdict = "kp-optimal's placement is proven optimal for the study's formula, among placements that do not change."
	}
	for item, holders := range best.placed {
		for _, node := range holders {
			o.items[node] = append(o.items[node], item)
		}
	}
	return o, nil
}

// incumbent is the best placement so far, and what is known of the optimum.
type incumbent struct {
	placed         placement
	latency, bound float64
	hits           int
	proven         bool
	whyUnproven    string // to a proof
}

// improve takes CBC's placement and its bound, each if it is better.
func (a *incumbent) improve(p *problem) error {
	g := newProgram(p)
	if g == nil {
		a.whyUnproven = fmt.Sprintf("its integer program has over %d variables, too many for CBC", maxVariables)
		return nil
	}
	limit := timeLimit.In(p.Setup)
	solution, err := g.Solve(cmp.Or(p.Context, context.Background()), lp.Options{TimeLimit: limit})
	if errors.Is(err, lp.ErrNoSolver) {
		a.whyUnproven = err.Error()
		return nil
	} else if err != nil {
		return err
	}
	a.whyUnproven = fmt.Sprintf("CBC gave no proof within time_limit, %v, so the result may vary between runs", limit)
	a.bound = max(a.bound, float64(p.requests)*originMS-solution.Bound)
	if !solution.Found() {
		return nil
	}
	if placed, fits := g.read(solution); fits {
		if latency, hits := p.evaluate(placed); latency < a.latency {
			a.placed, a.latency, a.hits = placed, latency, hits
		}
		a.proven = solution.Proven
	}
	return nil
}

func (o *offline) Placement(node scheme.NodeID) []content.Item {
	return slices.SortedFunc(slices.Values(o.items[node]), content.Item.Compare)
}

func (o *offline) Report() (map[string]float64, []string) {
	return o.figures, []string{o.verdict, "Its figures are modelled: 5 ms a fronthaul crossing, 50 ms the origin, and no queue."}
}
