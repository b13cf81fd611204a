package raven

import (
	"cmp"
	"slices"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/queue"
)

// appraiser is Algorithm 2 at one node. At a cell it is the cache's policy, and values rungs by the cell's whole
// budget. The core, which has the ledger, holds back a rung that is not worth its room with the power that is free.
type appraiser struct {
	*profits
	known  *scheme.Knowledge
	titles map[content.Item]*title // by top rung
	// held is by level, least popular first. Within a level that is the order of profit, whatever the radio does.
	held []*queue.Queue[*rung]
	// offered holds, at the core, every rung that each cell may have.
	offered map[scheme.NodeID][]*rung
}

// title is a segment, in all its rungs.
type title struct {
	popularity float64
	rungs      []rung
}

type rung struct {
	cache.Entry
	title     *title
	place     queue.Place
	offeredTo []scheme.NodeID
}

func (p *profits) appraiser(known *scheme.Knowledge) *appraiser {
	a := &appraiser{profits: p, known: known, titles: map[content.Item]*title{}, offered: map[scheme.NodeID][]*rung{}}
	for range p.sizes {
		a.held = append(a.held, queue.New(func(x, y *rung) bool { return byPopularity(x, y) < 0 },
			func(r *rung) *queue.Place { return &r.place }))
	}
	return a
}

func byPopularity(x, y *rung) int {
	if order := cmp.Compare(x.title.popularity, y.title.popularity); order != 0 {
		return order
	}
	return x.Item.Compare(y.Item)
}

// profit is rounded, so that learned counts which tie on paper tie here.
func (r *rung) profit(factors []float64) float32 {
	return float32(r.title.popularity * factors[r.Item.Level])
}

func (a *appraiser) rung(item content.Item) *rung {
	t := a.titles[topOf(item)]
	if t == nil {
		t = &title{rungs: make([]rung, len(a.sizes))}
		if a.videos != nil {
			t.popularity = a.videos[item.Video] * a.segments[item.Segment]
		}
		for level := range t.rungs {
			t.rungs[level].title, t.rungs[level].Item = t, content.Item{Video: item.Video, Segment: item.Segment, Level: level}
		}
		a.titles[topOf(item)] = t
	}
	return &t.rungs[item.Level]
}

// requested counts a request, if the popularity is learned.
func (a *appraiser) requested(item content.Item) {
	if a.videos != nil {
		return
	}
	t := a.rung(item).title
	t.popularity++
	for level := range t.rungs {
		if r := &t.rungs[level]; r.place.Queued() {
			a.held[level].Put(r)
		}
	}
}

func (a *appraiser) MakeRoom(incoming cache.Entry, need unit.Size) ([]content.Item, bool) {
	if need == 0 {
		return nil, true
	}
	self := a.known.Self()
	factors := a.factors(a.mix(a.known.Radio(self)), a.budget.of(self))
	profit := a.rung(incoming.Item).profit(factors)
	var victims []content.Item
	for need > 0 {
		least := a.leastProfitable(factors)
		if least.profit(factors) >= profit {
			for _, spared := range victims {
				a.held[spared.Level].Put(a.rung(spared))
			}
			return nil, false
		}
		a.held[least.Item.Level].Remove(least)
		victims, need = append(victims, least.Item), need-least.Size
	}
	return victims, true
}

func (a *appraiser) leastProfitable(factors []float64) (least *rung) {
	for _, level := range a.held {
		r, ok := level.First()
		if ok && (least == nil || cmp.Or(cmp.Compare(r.profit(factors), least.profit(factors)), byPopularity(r, least)) < 0) {
			least = r
		}
	}
	return least
}

func (a *appraiser) Admitted(entry cache.Entry) {
	r := a.rung(entry.Item)
	r.Size = entry.Size
	a.held[entry.Item.Level].Put(r)
}

func (*appraiser) Used(content.Item) {}

// worthOffering reports whether a rung, valued with the power that is free, fits beside what has as much profit.
func (a *appraiser) worthOffering(cell scheme.NodeID, item content.Item, free share) bool {
	r := a.rung(item)
	r.Size = a.SizeOf(item)
	if whole := a.budget.of(cell); free < whole {
		mix := a.mix(a.known.Radio(cell))
		usual := a.factors(mix, whole)
		if profit := r.profit(a.factors(mix, free)); profit < r.profit(usual) {
			room := a.Network.Nodes[cell].Cache - r.Size
			for _, other := range a.offered[cell] {
				if other.profit(usual) >= profit && a.known.Holds(cell, other.Item) {
					room -= other.Size
				}
			}
			if room < 0 {
				return false
			}
		}
	}
	if !slices.Contains(r.offeredTo, cell) {
		r.offeredTo, a.offered[cell] = append(r.offeredTo, cell), append(a.offered[cell], r)
	}
	return true
}
