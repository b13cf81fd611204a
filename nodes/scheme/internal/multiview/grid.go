package multiview

import (
	"github.com/vremu/vremu/nodes/content"
)

// noView stands where a view's number is absent.
const noView = -1

// viewSet holds views of one segment, numbered row by row.
type viewSet []uint64

func (s viewSet) has(view int) bool { return s[view>>6]&(1<<(view&63)) != 0 }
func (s viewSet) flip(view int)     { s[view>>6] ^= 1 << (view & 63) }

// grid is the views of a segment, and how far apart two references may be.
type grid struct {
	rows, columns, reach int
	wrap                 bool
}

func (g grid) views() int      { return g.rows * g.columns }
func (g grid) newSet() viewSet { return make(viewSet, (g.views()+63)/64) }

func (g grid) number(view content.Item) int { return view.Row*g.columns + view.Column }

// item returns a view of another item's segment.
func (g grid) item(segment content.Item, view int) content.Item {
	segment.Row, segment.Column = view/g.columns, view%g.columns
	return segment
}

// line is a view's row or column.
type line struct {
	first, stride, count, position int
	wrap                           bool
}

func (g grid) lines(view int) [2]line {
	row, column := view/g.columns, view%g.columns
	return [2]line{{view - column, 1, g.columns, column, g.wrap}, {column, g.columns, g.rows, row, g.wrap}}
}

// at returns the view that is fewer than count steps away, or noView beyond an end.
func (l *line) at(steps int) int {
	switch position := l.position + steps; {
	case position >= 0 && position < l.count:
		return l.first + position*l.stride
	case !l.wrap:
		return noView
	default:
		return l.first + (position+l.count)%l.count*l.stride
	}
}

// nearest returns how many steps in a direction the first view of the set lies, or 0 if it is beyond the limit.
func (l *line) nearest(set viewSet, direction, limit int) int {
	for steps := 1; steps <= limit; steps++ {
		if view := l.at(steps * direction); view != noView && set.has(view) {
			return steps
		}
	}
	return 0
}

// way is what is sent for a view: two references, or at distance 0 the view itself as both.
type way struct {
	before, after, distance int
}

// way returns the view itself if the set has it, or else its closest pair.
func (g grid) way(set viewSet, view int) (best way, ok bool) {
	if set.has(view) {
		return way{before: view, after: view}, true
	}
	for _, l := range g.lines(view) {
		reach := min(g.reach, l.count-1)
		back := l.nearest(set, -1, reach-1)
		if back == 0 {
			continue
		}
		if ahead := l.nearest(set, 1, reach-back); ahead > 0 && (!ok || back+ahead < best.distance) {
			best, ok = way{before: l.at(-back), after: l.at(ahead), distance: back + ahead}, true
		}
	}
	return best, ok
}

// around appends the effective fetch range: a view, then those that could be its references, or it theirs.
func (g grid) around(views []int, view int) []int {
	views = append(views, view)
	for _, l := range g.lines(view) {
		for steps := 1; steps < min(g.reach, l.count) && (!l.wrap || 2*steps <= l.count); steps++ {
			back, ahead := l.at(-steps), l.at(steps)
			if back != noView {
				views = append(views, back)
			}
			if ahead != noView && ahead != back {
				views = append(views, ahead)
			}
		}
	}
	return views
}

// interact reports whether one view can change the worth of another, by serving a view that the other serves.
func (g grid) interact(a, b int) bool {
	near := func(steps, count int) bool {
		steps = max(steps, -steps)
		if g.wrap {
			steps = min(steps, count-steps)
		}
		return steps <= 2*(g.reach-1)
	}
	return near(a/g.columns-b/g.columns, g.rows) && near(a%g.columns-b%g.columns, g.columns)
}

// worth returns the weight of the views that the set serves with a view, and not without it.
func (g grid) worth(set viewSet, view int, weights []float64) (sum float64) {
	var buffer [64]int
	held := set.has(view)
	if held {
		set.flip(view)
	}
	unserved := buffer[:0]
	for _, other := range g.around(buffer[:0], view) {
		if _, served := g.way(set, other); !served {
			unserved = append(unserved, other)
		}
	}
	set.flip(view)
	for _, other := range unserved {
		if _, served := g.way(set, other); served {
			sum += weights[other]
		}
	}
	if !held {
		set.flip(view)
	}
	return sum
}
