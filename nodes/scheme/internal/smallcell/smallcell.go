// Package smallcell is joint caching and delivery of tiles and layers across overlapping small cells, and its two
// baselines. All three plan the whole run beforehand. docs/smallcell.md gives the problem and the method.
package smallcell

import (
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

var (
	macroName = scheme.NewSetting("macro", "the cell that fetches from the origin, and caches nothing", "macro",
		func(name string) (string, error) { return name, nil })
	shareAir = scheme.BoolSetting("share_air", "plan with a cell's rate divided among the UEs connected to it", false)
	margin   = scheme.NewSetting("margin", "the share of each UE's time that the plan leaves unused", "0%",
		func(text string) (unit.Fraction, error) {
			share, err := unit.ParseFraction(text)
			if err == nil && !(share >= 0 && share < 1) {
				err = errors.New("the margin must be from 0% to below 100%")
			}
			return share, err
		})
	swaps = scheme.IntSetting("swaps", "how many swaps are tried for each possible copy, after the subgradient steps", 30, 0, 100_000)
)

// variant is what tells the three schemes apart.
type variant struct {
	// tiled means that each layer of each tile is an object, and joint that a UE draws on every small cell in range.
	tiled, joint bool
}

// Layered is the study's scheme.
func Layered() scheme.Definition {
	return define("layered", "offline: places and routes each layer of each tile, over every cell that covers a UE", variant{tiled: true, joint: true})
}

// JCNT is joint caching, no tiles.
func JCNT() scheme.Definition {
	return define("jcnt", "offline: as layered, but a GoP with its viewport is cached and sent whole", variant{joint: true})
}

// ICNT is independent caching, no tiles.
func ICNT() scheme.Definition {
	return define("icnt", "offline: as jcnt, but a UE draws on one small cell only", variant{})
}

func define(name, summary string, v variant) scheme.Definition {
	return scheme.Definition{
		Name: name, Summary: summary, Kinds: []content.Kind{content.Tiles},
		Options: []scheme.Option{macroName.Option, shareAir.Option, margin.Option, swaps.Option},
		New: func(setup scheme.Setup) (scheme.Scheme, error) {
			p := &planner{
				Setup: setup, variant: v, objects: map[string]*object{}, held: map[holding]bool{},
				placed: map[scheme.NodeID][]content.Item{}, schedule: map[requestKey][]delivery{},
			}
			return p, p.solve()
		},
	}
}

// Placement returns each item once. The baselines' objects overlap, and have each been charged in full.
func (p *planner) Placement(node scheme.NodeID) []content.Item {
	return slices.Compact(slices.SortedFunc(slices.Values(p.placed[node]), content.Item.Compare))
}

// Agent returns the planner itself, which no longer changes: every node is given the plan with its placement.
func (p *planner) Agent(*scheme.Knowledge) scheme.Agent { return p }

func (p *planner) Policy() cache.Policy { return cache.NewLRU() }

func (p *planner) Plan(request scheme.Request) scheme.Plan {
	deliveries := p.schedule[requestKey{request.UE, request.Item}]
	begun := sort.Search(len(deliveries), func(i int) bool { return deliveries[i].due > request.Time })
	if begun == 0 || !deliveries[begun-1].served {
		return scheme.Plan{Decline: true}
	}
	d := deliveries[begun-1]
	step := scheme.Read(d.cell, request.Item)
	if !d.cached {
		step = scheme.Read(p.Network.Origin, request.Item).To(p.Network.Core).To(d.cell)
	}
	if d.cell != request.Cell {
		step = step.To(request.UE)
	}
	return scheme.Plan{Deliver: step}
}

func (p *planner) Report() (map[string]float64, []string) {
	bound := max(p.bound, p.gain) // they may differ by rounding
	figures := map[string]float64{"planned_gain": p.gain, "gain_bound": bound, "gap": 0, "hurried_gops": float64(p.interrupted)}
	if bound > 0 {
		figures["gap"] = 1 - p.gain/bound
	}
	if p.asked > 0 {
		figures["planned_share"], figures["planned_hit_ratio"] = p.gain/p.asked, float64(p.hits)/float64(p.requests)
	}
	notes := []string{
		"planned: the scheme's figures, which count no headers, delays or queues; requests that it leaves out are cancelled",
		"planned: gain_bound adds up a bound for each GoP, given the space and time that those before it left",
	}
	if p.withoutMacro > 0 {
		notes = append(notes, fmt.Sprintf("no macro cell: %d of %d UEs have no link to a cell named %q, and reach the origin through their own",
			p.withoutMacro, len(p.viewers), macroName.In(p.Setup)))
	}
	if p.interrupted > 0 {
		notes = append(notes, fmt.Sprintf("interrupted: %d of %d GoPs have the best placement found by then, or the first", p.interrupted, p.gops))
	}
	return figures, notes
}
