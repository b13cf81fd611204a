package cran

import (
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/lp"
)

// maxVariables is where CBC stops finding anything of use in a minute.
const maxVariables = 30_000

// program maximises the latency saved against the origin. The ways of service are nested, so a request saves the step
// from each way to the next slower one if that way, or a quicker one, is open to it.
type program struct {
	lp.Program
	*problem
	nodes   []scheme.NodeID
	views   map[content.Item]viewVariables
	storage [][]lp.Term // by place in nodes
}

type viewVariables struct {
	at       map[scheme.NodeID]lp.Variable
	anywhere lp.Variable
}

// newProgram returns nil if the program would be too large.
func newProgram(p *problem) *program {
	g := &program{Program: lp.Program{Maximise: true}, problem: p, nodes: p.caches(), views: map[content.Item]viewVariables{}}
	g.storage = make([][]lp.Term, len(g.nodes))
	for _, w := range p.viewDemand {
		g.serve(w)
		if variables, _ := g.Size(); variables > maxVariables {
			return nil
		}
	}
	for i, node := range g.nodes {
		g.AtMost(float64(p.Network.Nodes[node].Cache), g.storage[i]...)
	}
	return g
}

func (g *program) view(item content.Item) viewVariables {
	v, made := g.views[item]
	if made {
		return v
	}
	v.at = map[scheme.NodeID]lp.Variable{}
	var copies []lp.Variable
	for i, node := range g.nodes {
		v.at[node] = g.Binary(0)
		copies = append(copies, v.at[node])
		g.storage[i] = append(g.storage[i], v.at[node].Times(float64(g.SizeOf(item))))
	}
	v.anywhere = g.either(0, copies...)
	g.views[item] = v
	return v
}

// either returns a variable, worth so much, that can be 1 only if one of the options is.
func (g *program) either(worth float64, options ...lp.Variable) lp.Variable {
	v := g.Continuous(worth, 0, 1)
	terms := []lp.Term{v.Times(1)}
	for _, option := range options {
		terms = append(terms, option.Times(-1))
	}
	g.AtMost(0, terms...)
	return v
}

func (g *program) both(a, b lp.Variable) lp.Variable {
	v := g.either(0, a)
	g.AtMost(0, v.Times(1), b.Times(-1))
	return v
}

func (g *program) serve(w *viewDemand) {
	saving := func(count int, by outcome) float64 { return float64(count) * (g.latency[by+1] - g.latency[by]) }
	v := g.view(w.item)
	at := func(nodes ...scheme.NodeID) (copies []lp.Variable) {
		for _, node := range nodes {
			if held, caches := v.at[node]; caches {
				copies = append(copies, held)
			}
		}
		return copies
	}
	for _, c := range w.byCell {
		g.either(saving(c.count, ownCell), at(c.cell)...)
		g.either(saving(c.count, core), at(c.cell, g.Network.Core)...)
	}
	g.either(saving(w.total, otherCell), v.anywhere)
	fromCore, fromAny := []lp.Variable{v.anywhere}, []lp.Variable{v.anywhere}
	for _, pair := range g.Catalogue.Pairs(w.item, g.reach) {
		before, after := g.view(pair.Before), g.view(pair.After)
		fromAny = append(fromAny, g.both(before.anywhere, after.anywhere))
		if held, caches := before.at[g.Network.Core]; caches {
			fromCore = append(fromCore, g.both(held, after.at[g.Network.Core]))
		}
	}
	g.either(saving(w.total, coreSynthesis), fromCore...)
	g.either(saving(w.total, anySynthesis), fromAny...)
}

// read returns false if the solution overfills a cache, which CBC's tolerance allows by a few bytes.
func (g *program) read(solution lp.Solution) (placement, bool) {
	placed, room := placement{}, g.room()
	for item, v := range g.views {
		for _, node := range g.nodes {
			if solution.Chosen(v.at[node]) && !g.place(placed, room, item, node) {
				return nil, false
			}
		}
	}
	return placed, true
}
