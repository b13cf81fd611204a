package cran

import (
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// segment holds the cached views of one segment, each linked to its neighbours in its row and in its column, and
// counts the gaps between neighbours by size. Taking a view out changes at most six counts.
type segment struct {
	axes  *[2]generic.Axis
	first [2][]*view // by axis and line: the view at the lowest place
	gaps  []int32    // by size
	views int
	own   []*view // those in this node's cache
	spare *view   // the last one released, which the next arrival reuses
}

type view struct {
	place      [2]int   // by axis: the column, and the row. Its line on one axis is its place on the other
	prev, next [2]*view // in a ring, even if the grid does not wrap
	holders    int
}

// spread is what MaxMinDistance minimises: the largest gap, or -1 if there is none, and then how many are that large.
type spread struct{ largest, count int }

func (s spread) less(other spread) bool {
	return s.largest < other.largest || s.largest == other.largest && s.count < other.count
}

func newSegment(axes *[2]generic.Axis) *segment {
	longest := max(axes[0].Count, axes[1].Count)
	if axes[0].Wrap {
		longest /= 2
	}
	return &segment{
		axes:  axes,
		first: [2][]*view{make([]*view, axes[1].Count), make([]*view, axes[0].Count)},
		gaps:  make([]int32, longest),
	}
}

// find returns nil for a view that is not cached.
func (s *segment) find(item content.Item) *view {
	if v := s.atOrBefore(0, item.Row, item.Column); v != nil && v.place[0] == item.Column {
		return v
	}
	return nil
}

// atOrBefore returns the view at a place of a line, or else the one before it in the ring; nil if the line is empty.
func (s *segment) atOrBefore(axis, line, place int) *view {
	first := s.first[axis][line]
	if first == nil {
		return nil
	}
	v := first.prev[axis]
	for first.place[axis] <= place && v.place[axis] > place {
		v = v.prev[axis]
	}
	return v
}

// hold counts one more holder of a view.
func (s *segment) hold(item content.Item) *view {
	v := s.find(item)
	if v == nil {
		v, s.spare = s.spare, nil
		if v == nil {
			v = new(view)
		}
		*v = view{place: [2]int{item.Column, item.Row}}
		s.link(v)
	}
	v.holders++
	return v
}

func (s *segment) link(v *view) {
	for axis := range 2 {
		line := v.place[1-axis]
		v.prev[axis], v.next[axis] = v, v
		if before := s.atOrBefore(axis, line, v.place[axis]); before != nil {
			v.prev[axis], v.next[axis] = before, before.next[axis]
			before.next[axis].prev[axis], before.next[axis] = v, v
		}
		if first := &s.first[axis][line]; *first == nil || v.place[axis] < (*first).place[axis] {
			*first = v
		}
	}
	s.views++
	s.count(v, 1)
}

// release counts one holder fewer.
func (s *segment) release(v *view) {
	v.holders--
	if v.holders > 0 {
		return
	}
	s.views, s.spare = s.views-1, v
	s.count(v, -1)
	for axis := range 2 {
		before, after := v.prev[axis], v.next[axis]
		before.next[axis], after.prev[axis] = after, before
		if first := &s.first[axis][v.place[1-axis]]; after == v {
			*first = nil
		} else if *first == v {
			*first = after
		}
	}
}

// count adds to the gaps what a linked view changes by being there, or with sign -1 takes it away.
func (s *segment) count(v *view, sign int32) {
	for axis, line := range s.axes {
		before, after := v.prev[axis], v.next[axis]
		if before == v {
			continue
		}
		from, at, to := before.place[axis], v.place[axis], after.place[axis]
		if before == after {
			s.gaps[gap(line, from, at)] += sign
			continue
		}
		if line.Wrap || from < at {
			s.gaps[gap(line, from, at)] += sign
		}
		if line.Wrap || at < to {
			s.gaps[gap(line, at, to)] += sign
		}
		// The view parts its two neighbours, unless they are alone with it in a ring and still meet on the other side.
		if line.Wrap && after.next[axis] != before || !line.Wrap && from < at && at < to {
			s.gaps[gap(line, from, to)] -= sign
		}
	}
}

// gap is Eq. 26: the number of views between two places, the shorter way round.
func gap(line generic.Axis, a, b int) int {
	steps := max(a-b, b-a)
	if line.Wrap {
		steps = min(steps, line.Count-steps)
	}
	return steps - 1
}

// without returns the spread that the segment would have if one holder dropped a view.
func (s *segment) without(v *view) spread {
	if v.holders > 1 {
		return s.spread()
	}
	s.count(v, -1)
	left := s.spread()
	s.count(v, 1)
	return left
}

func (s *segment) spread() spread {
	for size := len(s.gaps) - 1; size >= 0; size-- {
		if s.gaps[size] > 0 {
			return spread{largest: size, count: int(s.gaps[size])}
		}
	}
	return spread{largest: -1}
}
