package smallcell

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// planner solves the GoPs in turn. Each gets an equal share of every cache and of the playback delay, and whatever
// space and time those before it left.
type planner struct {
	scheme.Setup
	variant
	viewers        []*viewer
	gops, requests int
	withoutMacro   int
	objects        map[string]*object

	held   map[holding]bool
	placed map[scheme.NodeID][]content.Item
	used   []unit.Size     // by cell
	spare  []time.Duration // by viewer
	// schedule says, for each time that a UE asks for an item, where it comes from. Entries are in order of time.
	schedule map[requestKey][]delivery

	asked, gain, bound float64
	hits, interrupted  int
}

type holding struct {
	cell   int
	object *object
}

type requestKey struct {
	ue   scheme.NodeID
	item content.Item
}

type delivery struct {
	due time.Duration
	// cell sends the item, from its cache if cached, unless it is not served.
	cell           scheme.NodeID
	served, cached bool
}

func (p *planner) solve() error {
	if err := p.readDemand(); err != nil {
		return err
	}
	p.readLinks()
	p.used, p.spare = make([]unit.Size, len(p.Network.Cells)), make([]time.Duration, len(p.viewers))
	ctx := cmp.Or(p.Context, context.Background())
	for index := range p.gops {
		g := p.problemOf(index)
		best := g.anneal(ctx, g.relax(ctx), swaps.In(p.Setup), random.Stream(p.Seed, "smallcell", strconv.Itoa(index)))
		if ctx.Err() != nil {
			p.interrupted++
		}
		p.adopt(index, g, best)
		if p.Progress != nil {
			p.Progress(float64(index+1) / float64(p.gops))
		}
	}
	return nil
}

// problemOf returns the problem of a GoP. What a cell took for an earlier one costs it no more room.
func (p *planner) problemOf(index int) *gop {
	g := &gop{byCell: make([][]int, len(p.used))}
	for cell, id := range p.Network.Cells {
		capacity, gops, begun := p.Network.Nodes[id].Cache, unit.Size(p.gops), unit.Size(index+1)
		g.room = append(g.room, capacity/gops*begun+capacity%gops*begun/gops-p.used[cell])
	}
	allowance := time.Duration(float64(p.SegmentDuration+p.Startup/time.Duration(p.gops)) * float64(1-margin.In(p.Setup)))
	copies := map[holding]int{}
	for ue, v := range p.viewers {
		w := ueDemand{time: p.spare[ue] + allowance}
		if a := v.requestsByGoP[index]; a != nil {
			for _, objects := range p.stacks(a) {
				var stack []layer
				for _, o := range objects {
					stack = append(stack, layer{object: o, sources: p.sources(g, copies, ue, o)})
				}
				w.stacks = append(w.stacks, stack)
			}
		}
		g.demands = append(g.demands, w)
	}
	return g
}

// sources returns a UE's ways to an object, the quickest first, and adds the copies that they need to the GoP.
func (p *planner) sources(g *gop, copies map[holding]int, ue int, o *object) (sources []source) {
	v := p.viewers[ue]
	for _, l := range v.links {
		s, at := source{cell: l.cell, copy: needsNoCopy, time: max(1, l.rate.TimeFor(o.size))}, holding{l.cell, o}
		if !p.held[at] {
			if o.size > g.room[l.cell] {
				continue
			}
			if _, known := copies[at]; !known {
				copies[at], g.byCell[l.cell] = len(g.copies), append(g.byCell[l.cell], len(g.copies))
				g.copies = append(g.copies, candidate{cell: l.cell, object: o})
			}
			s.copy = copies[at]
			g.copies[s.copy].ues = append(g.copies[s.copy].ues, ue)
		}
		sources = append(sources, s)
	}
	if v.originRate > 0 {
		sources = append(sources, source{cell: fromOrigin, copy: needsNoCopy, time: max(1, v.originRate.TimeFor(o.size))})
	}
	slices.SortStableFunc(sources, func(a, b source) int { return cmp.Compare(a.time, b.time) })
	return sources
}

// adopt writes a GoP's routing into the schedule. Only copies that some UE draws on are made.
func (p *planner) adopt(index int, g *gop, best solution) {
	p.bound += best.bound
	for ue, v := range p.viewers {
		route := g.route(ue, best.placed)
		p.gain, p.spare[ue] = p.gain+route.value, g.demands[ue].time-time.Duration(route.weight)
		a := v.requestsByGoP[index]
		if a == nil {
			continue
		}
		deliveries := map[content.Item]delivery{}
		g.routed(ue, func(o *object, s *source) {
			d := delivery{cell: v.gateway, served: true}
			if s.cell != fromOrigin {
				d.cell, d.cached, p.hits = p.Network.Cells[s.cell], true, p.hits+len(o.items)
				if at := (holding{s.cell, o}); !p.held[at] {
					p.held[at], p.used[s.cell], p.placed[d.cell] = true, p.used[s.cell]+o.size, append(p.placed[d.cell], o.items...)
				}
			}
			for _, item := range o.items {
				deliveries[item] = d
			}
		})
		for _, item := range a.items {
			d, key := deliveries[item], requestKey{v.id, item}
			d.due = a.due
			p.schedule[key] = append(p.schedule[key], d)
		}
	}
}
