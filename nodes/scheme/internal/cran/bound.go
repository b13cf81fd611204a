package cran

import (
	"cmp"
	"slices"

	"github.com/vremu/vremu/nodes/content"
)

// bound returns a summed latency that no placement goes below, and a number of hits that none exceeds.
// Every hit beyond those at the own cell costs at least t_B.
func (p *problem) bound() (latency, hits float64) {
	hits = p.mostHits()
	byCell := make([][]piece, len(p.Network.Nodes))
	for _, w := range p.viewDemand {
		for _, c := range w.byCell {
			byCell[c.cell] = append(byCell[c.cell], piece{float64(c.count), float64(p.SizeOf(w.item))})
		}
	}
	own := 0.0
	for cell, room := range p.room() {
		own += fill(byCell[cell], float64(room))
	}
	return max(0, hits-own)*fronthaulMS + (float64(p.requests)-hits)*originMS, hits
}

// mostHits credits a cached view with its own requests and half of those for each view that it could be a reference of.
// A synthesis has two references, so no hit goes uncredited. A segment gives no more hits than it has requests.
func (p *problem) mostHits() float64 {
	var pieces []piece
	credit := map[content.Item]float64{}
	for rest := p.viewDemand; len(rest) > 0; {
		clear(credit)
		requests := 0.0
		for id := segmentOf(rest[0].item); len(rest) > 0 && segmentOf(rest[0].item) == id; rest = rest[1:] {
			total := float64(rest[0].total)
			requests += total
			credit[rest[0].item] += total
			p.around(rest[0].item, func(axis, _ int) int { return p.axes[axis].Reach(p.reach) - 1 },
				func(reference content.Item) { credit[reference] += total / 2 })
		}
		var own []piece
		for view := range credit {
			own = append(own, piece{credit[view], float64(p.SizeOf(view))})
		}
		for _, next := range densestFirst(own) {
			share := min(1, requests/next.worth)
			pieces = append(pieces, piece{share * next.worth, share * next.size})
			requests -= next.worth
			if requests <= 0 {
				break
			}
		}
	}
	return min(float64(p.requests), fill(pieces, float64(p.pooledRoom())))
}

type piece struct{ worth, size float64 }

func densestFirst(pieces []piece) []piece {
	slices.SortFunc(pieces, func(a, b piece) int {
		return cmp.Or(cmp.Compare(b.worth/b.size, a.worth/a.size), cmp.Compare(a.size, b.size))
	})
	return pieces
}

// fill returns the worth of the best knapsack, if pieces may be cut.
func fill(pieces []piece, room float64) (worth float64) {
	for _, next := range densestFirst(pieces) {
		worth += next.worth * min(1, room/next.size)
		room -= next.size
		if room <= 0 {
			break
		}
	}
	return worth
}
