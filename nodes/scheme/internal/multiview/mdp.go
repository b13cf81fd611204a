package multiview

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// MDP is the policy of least average cost for one segment in one cache.
func MDP() scheme.Definition {
	return scheme.Definition{
		Name:    "mdp",
		Summary: "the least-cost fetches and evictions for one small video in one cache, by value iteration",
		Kinds:   []content.Kind{content.Views},
		Options: proxyOptions,
		New:     newMDP,
	}
}

type mdp struct {
	*proxy
	process *process
}

func newMDP(setup scheme.Setup) (scheme.Scheme, error) {
	p, network := newProxy(setup), setup.Network
	if segments := setup.Catalogue.Videos * setup.Catalogue.Segments; segments > 1 {
		return nil, fmt.Errorf("it solves one segment, and the catalogue has %d, which make up to 2^%d caches; "+
			"set content.videos and content.segments to 1, or use evea", segments, segments*p.views())
	}
	for _, cell := range network.Cells {
		if cell != p.decider && network.Nodes[cell].Cache > 0 {
			return nil, errors.New("it solves one cache: that of the only cell, or the core's; set the others to 0")
		}
	}
	given, err := p.popularity()
	if err != nil {
		return nil, err
	}
	if given.next == nil {
		given.next = [][]float64{given.views}
	}
	largest := unit.Size(1)
	for view := range min(p.views(), maxViews) {
		largest = max(largest, setup.SizeOf(p.item(content.Item{}, view)))
	}
	solved, err := newProcess(p.grid, p.costs, int(network.Nodes[p.decider].Cache/largest), given.next)
	if err != nil {
		return nil, err
	}
	solved.solve(cmp.Or(setup.Context, context.Background()), setup.Progress)
	return &mdp{proxy: p, process: solved}, nil
}

func (m *mdp) Agent(known *scheme.Knowledge) scheme.Agent {
	return m.newAgent(known, &mdpPolicy{process: m.process, grid: m.grid, actions: map[state]action{}})
}

func (m *mdp) Report() (map[string]float64, []string) {
	figures, notes := m.proxy.Report()
	p := m.process
	figures["slots"], figures["states"], figures["sweeps"] = float64(p.slots), float64(p.caches*p.views), float64(p.sweeps)
	figures["cost_lower_bound"], figures["cost_upper_bound"] = p.lower, p.upper
	if !p.converged() {
		return figures, append(notes, fmt.Sprintf("the policy is NOT proven optimal: value iteration stopped with "+
			"the least cost per request between %.6f and %.6f", p.lower, p.upper))
	}
	figures["optimal_cost"] = (p.lower + p.upper) / 2
	return figures, append(notes, fmt.Sprintf("modelled: optimal_cost is the least long-run cost per request, proven to %g", tolerance))
}

// mdpPolicy carries the policy out in one cache.
type mdpPolicy struct {
	*process
	grid    grid
	actions map[state]action
	// held is what the cache has, and target what the latest action leaves in it once its fetches are in.
	held, target mask
}

type state struct {
	held    mask
	request int
}

func (*mdpPolicy) requested(content.Item) {}

func (f *mdpPolicy) fetches(view content.Item, usable viewSet) (fetched []content.Item) {
	s := state{held: f.held, request: f.grid.number(view)}
	for _, near := range f.grid.around(nil, s.request) {
		if s.held.has(near) && !usable.has(near) {
			return []content.Item{view} // a view that failed this request is hidden, which no state describes
		}
	}
	a, known := f.actions[s]
	if !known {
		a = f.act(s.held, s.request)
		f.actions[s] = a
	}
	if a.fetch != 0 {
		f.target = a.keep
	}
	for views := a.fetch; views != 0; views &= views - 1 {
		fetched = append(fetched, f.grid.item(view, views.first()))
	}
	return fetched
}

// MakeRoom counts slots, each of which has room for the largest view.
func (f *mdpPolicy) MakeRoom(incoming cache.Entry, _ unit.Size) ([]content.Item, bool) {
	switch {
	case !f.target.has(f.grid.number(incoming.Item)):
		return nil, false
	case f.held.size() < f.slots:
		return nil, true
	}
	victim := (f.held &^ f.target).first()
	f.held &^= 1 << victim
	return []content.Item{f.grid.item(incoming.Item, victim)}, true
}

func (f *mdpPolicy) Admitted(entry cache.Entry) { f.held |= 1 << f.grid.number(entry.Item) }

func (*mdpPolicy) Used(content.Item) {}
