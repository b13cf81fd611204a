package smallcell

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// maxRequests bounds the memory that the plan takes.
const maxRequests = 2_000_000

// viewer is a UE, its links, and what it asks for.
type viewer struct {
	id    scheme.NodeID
	links []link // to small cells, the serving one first
	// gateway is the cell through which it gets what no small cell holds, and originRate the rate of that; 0 if it cannot.
	gateway       scheme.NodeID
	originRate    unit.Rate
	requestsByGoP map[int]*gopRequest // by GoP of the run
}

type link struct {
	cell int // index of Network.Cells
	rate unit.Rate
}

// gopRequest is a UE's requests for one GoP.
type gopRequest struct {
	due   time.Duration
	items []content.Item
}

// readDemand sets the viewers, in the order of their first requests, and the number of GoPs.
func (p *planner) readDemand() error {
	requests, err := generic.Foreseen(p.Setup)
	if err != nil {
		return err
	}
	byID := map[scheme.NodeID]*viewer{}
	for request := range requests {
		if request.Tiles != nil {
			return errors.New("it plans tile by tile, and these UEs ask for rendered viewports; set workload.arrivals: gop")
		}
		if request.Time < 0 {
			continue // a warm-up changes nothing in caches that are filled beforehand
		}
		p.requests++
		if p.requests > maxRequests {
			return fmt.Errorf("it plans every request beforehand, and there are more than %d; shorten the run", maxRequests)
		}
		v, index := byID[request.UE], int(request.Time/p.SegmentDuration)
		if v == nil {
			v = &viewer{id: request.UE, requestsByGoP: map[int]*gopRequest{}}
			byID[v.id], p.viewers = v, append(p.viewers, v)
		}
		if v.requestsByGoP[index] == nil {
			v.requestsByGoP[index] = &gopRequest{due: request.Time}
		}
		v.requestsByGoP[index].items = append(v.requestsByGoP[index].items, request.Item)
		p.gops, p.asked = max(p.gops, index+1), p.asked+p.GainOf(request.Item)
	}
	return nil
}

// readLinks gives the viewers their links as they are at the start.
func (p *planner) readLinks() {
	network, macro := p.Network, macroName.In(p.Setup)
	sharers := map[scheme.NodeID]unit.Rate{}
	for _, v := range p.viewers {
		for _, bearer := range p.Radio[v.id] {
			sharers[bearer.Cell]++
		}
	}
	for _, v := range p.viewers {
		for i, bearer := range p.Radio[v.id] {
			rate, isMacro := bearer.Down, network.Nodes[bearer.Cell].Name == macro
			if shareAir.In(p.Setup) {
				rate /= sharers[bearer.Cell]
			}
			if bearer.Up == 0 {
				rate = 0
			}
			if isMacro || i == 0 {
				v.gateway, v.originRate = bearer.Cell, rate
			}
			if !isMacro && rate > 0 && (p.joint || len(v.links) == 0) {
				v.links = append(v.links, link{cell: slices.Index(network.Cells, bearer.Cell), rate: rate})
			}
		}
		if network.Nodes[v.gateway].Name != macro {
			p.withoutMacro++
		}
		for _, wire := range []scheme.Path{network.Path(network.Origin, network.Core), network.Path(network.Core, v.gateway)} {
			if wire.Rate > 0 {
				v.originRate = min(v.originRate, wire.Rate)
			}
		}
	}
}

// stacks divides a GoP's requests into objects. An enhancement whose base is not asked for is in none.
func (p *planner) stacks(a *gopRequest) (stacks [][]*object) {
	if !p.tiled {
		return [][]*object{{p.object(a.items...)}}
	}
	for _, item := range a.items {
		if item.Level > 0 {
			continue
		}
		var stack []*object
		for ; slices.Contains(a.items, item); item.Level++ {
			stack = append(stack, p.object(item))
		}
		stacks = append(stacks, stack)
	}
	return stacks
}

// object returns the one object that is made of these items.
func (p *planner) object(items ...content.Item) *object {
	var key strings.Builder
	for _, item := range items {
		key.WriteString(item.Path())
	}
	o := p.objects[key.String()]
	if o == nil {
		o = &object{items: items}
		for _, item := range items {
			o.size, o.gain = o.size+p.SizeOf(item), o.gain+p.GainOf(item)
		}
		p.objects[key.String()] = o
	}
	return o
}
