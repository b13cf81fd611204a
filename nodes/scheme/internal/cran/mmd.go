package cran

import (
	"math/rand/v2"
	"slices"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// maxMin is the replacement of Algorithms 1 and 2 at one node. Victims are the node's own views. Gaps lie between all
// the views that it knows to be cached, which at the core include the cells'.
type maxMin struct {
	lfu      *cache.Ranked
	axes     [2]generic.Axis
	segments map[segmentID]*segment // only those with a cached view
	spare    *segment
	ties     *rand.Rand
	best     []*view
}

type segmentID struct{ video, segment int }

func segmentOf(item content.Item) segmentID { return segmentID{item.Video, item.Segment} }

func newMaxMin(setup scheme.Setup, known *scheme.Knowledge) *maxMin {
	m := &maxMin{
		lfu: cache.NewRanked(cache.ByUses), axes: generic.Axes(setup.Catalogue), segments: map[segmentID]*segment{},
		ties: random.Stream(setup.Seed, "eviction", setup.Network.Nodes[known.Self()].Name),
	}
	known.Watch(func(node scheme.NodeID, item content.Item, held bool) {
		switch {
		case node == known.Self():
		case held:
			m.open(item).hold(item)
		default:
			s := m.segments[segmentOf(item)]
			m.release(s, s.find(item), item)
		}
	})
	return m
}

func (m *maxMin) MakeRoom(incoming cache.Entry, need unit.Size) (victims []content.Item, admit bool) {
	s := m.open(incoming.Item)
	arrived := s.hold(incoming.Item)
	for need > 0 {
		victim, from := incoming.Item, s
		var v *view
		if best := m.bestVictims(s); len(best) > 0 {
			v = best[m.ties.IntN(len(best))]
			victim.Column, victim.Row = v.place[0], v.place[1]
		} else {
			victim = m.lfu.Lowest()
			from = m.segments[segmentOf(victim)]
			v = from.find(victim)
		}
		last := len(from.own) - 1
		from.own[slices.Index(from.own, v)] = from.own[last]
		from.own = from.own[:last]
		m.release(from, v, victim)
		victims, need = append(victims, victim), need-m.lfu.Remove(victim).Size
	}
	s.own = append(s.own, arrived)
	return victims, true
}

// bestVictims returns the own views whose loss leaves the smallest largest gap, and then the fewest such gaps.
func (m *maxMin) bestVictims(s *segment) []*view {
	m.best = m.best[:0]
	var least spread
	for i, v := range s.own {
		left := s.without(v)
		if i == 0 || left.less(least) {
			least, m.best = left, m.best[:0]
		}
		if left == least {
			m.best = append(m.best, v)
		}
	}
	return m.best
}

func (m *maxMin) Admitted(entry cache.Entry) { m.lfu.Admitted(entry) }

func (m *maxMin) Used(item content.Item) { m.lfu.Used(item) }

func (m *maxMin) open(item content.Item) *segment {
	s := m.segments[segmentOf(item)]
	if s == nil {
		s, m.spare = m.spare, nil
		if s == nil {
			s = newSegment(&m.axes)
		}
		m.segments[segmentOf(item)] = s
	}
	return s
}

func (m *maxMin) release(s *segment, v *view, item content.Item) {
	s.release(v)
	if s.views == 0 {
		delete(m.segments, segmentOf(item))
		m.spare = s
	}
}
