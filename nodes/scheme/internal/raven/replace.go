package raven

import (
	"cmp"
	"slices"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/queue"
	"github.com/vremu/vremu/nodes/scheme"
)

// profitPolicy is Algorithm 2 at one node. At a cell it is the cache's policy, and values rungs by the cell's whole
// budget. The core, which has the allocator, holds back a rung that is not worth its room with the power that is free.
type profitPolicy struct {
	*profits
	known     *scheme.Knowledge
	bySegment map[content.Item]*segmentState // by top rung
	// held is by level, least popular first. Within a level that is the order of profit, whatever the radio does.
	held []*queue.Queue[*rung]
	// offered holds, at the core, every rung that each cell may have.
	offered map[scheme.NodeID][]*rung
}

// segmentState is a segment, in all its rungs.
type segmentState struct {
	popularity float64
	rungs      []rung
}

type rung struct {
	cache.Entry
	segment   *segmentState
	place     queue.Place
	offeredTo []scheme.NodeID
}

func (p *profits) newPolicy(known *scheme.Knowledge) *profitPolicy {
	policy := &profitPolicy{profits: p, known: known, bySegment: map[content.Item]*segmentState{}, offered: map[scheme.NodeID][]*rung{}}
	for range p.sizes {
		policy.held = append(policy.held, queue.New(func(x, y *rung) bool { return byPopularity(x, y) < 0 },
			func(r *rung) *queue.Place { return &r.place }))
	}
	return policy
}

func byPopularity(x, y *rung) int {
	if order := cmp.Compare(x.segment.popularity, y.segment.popularity); order != 0 {
		return order
	}
	return x.Item.Compare(y.Item)
}

// profit is rounded, so that learned counts which tie on paper tie here.
func (r *rung) profit(factors []float64) float32 {
	return float32(r.segment.popularity * factors[r.Item.Level])
}

func (p *profitPolicy) rung(item content.Item) *rung {
	segment := p.bySegment[topOf(item)]
	if segment == nil {
		segment = &segmentState{rungs: make([]rung, len(p.sizes))}
		if p.videos != nil {
			segment.popularity = p.videos[item.Video] * p.segments[item.Segment]
		}
		for level := range segment.rungs {
			segment.rungs[level].segment, segment.rungs[level].Item = segment, content.Item{Video: item.Video, Segment: item.Segment, Level: level}
		}
		p.bySegment[topOf(item)] = segment
	}
	return &segment.rungs[item.Level]
}

// requested counts a request, if the popularity is learned.
func (p *profitPolicy) requested(item content.Item) {
	if p.videos != nil {
		return
	}
	segment := p.rung(item).segment
	segment.popularity++
	for level := range segment.rungs {
		if r := &segment.rungs[level]; r.place.Queued() {
			p.held[level].Put(r)
		}
	}
}

func (p *profitPolicy) MakeRoom(incoming cache.Entry, need unit.Size) ([]content.Item, bool) {
	if need == 0 {
		return nil, true
	}
	self := p.known.Self()
	factors := p.factors(p.mix(p.known.Radio(self)), p.budget.of(self))
	profit := p.rung(incoming.Item).profit(factors)
	var victims []content.Item
	for need > 0 {
		least := p.leastProfitable(factors)
		if least.profit(factors) >= profit {
			for _, spared := range victims {
				p.held[spared.Level].Put(p.rung(spared))
			}
			return nil, false
		}
		p.held[least.Item.Level].Remove(least)
		victims, need = append(victims, least.Item), need-least.Size
	}
	return victims, true
}

func (p *profitPolicy) leastProfitable(factors []float64) (least *rung) {
	for _, level := range p.held {
		r, ok := level.First()
		if ok && (least == nil || cmp.Or(cmp.Compare(r.profit(factors), least.profit(factors)), byPopularity(r, least)) < 0) {
			least = r
		}
	}
	return least
}

func (p *profitPolicy) Admitted(entry cache.Entry) {
	r := p.rung(entry.Item)
	r.Size = entry.Size
	p.held[entry.Item.Level].Put(r)
}

func (*profitPolicy) Used(content.Item) {}

// worthOffering reports whether a rung, valued with the power that is free, fits beside what has as much profit.
func (p *profitPolicy) worthOffering(cell scheme.NodeID, item content.Item, free share) bool {
	r := p.rung(item)
	r.Size = p.SizeOf(item)
	if whole := p.budget.of(cell); free < whole {
		mix := p.mix(p.known.Radio(cell))
		usual := p.factors(mix, whole)
		if profit := r.profit(p.factors(mix, free)); profit < r.profit(usual) {
			room := p.Network.Nodes[cell].Cache - r.Size
			for _, other := range p.offered[cell] {
				if other.profit(usual) >= profit && p.known.Holds(cell, other.Item) {
					room -= other.Size
				}
			}
			if room < 0 {
				return false
			}
		}
	}
	if !slices.Contains(r.offeredTo, cell) {
		r.offeredTo, p.offered[cell] = append(r.offeredTo, cell), append(p.offered[cell], r)
	}
	return true
}
