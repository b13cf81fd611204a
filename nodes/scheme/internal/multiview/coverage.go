package multiview

import (
	"math"
	"slices"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/queue"
	"github.com/vremu/vremu/nodes/scheme"
)

// coverage is EVEA's policy for one cache. It evicts the view whose loss least raises the chance that the next
// request misses. A view serves only its own segment, so each segment keeps its best moves and queues rank them.
type coverage struct {
	views      grid
	shares     popularity
	weights    []float64 // of the next request's view
	room       unit.Size
	sizes      map[content.Item]unit.Size
	segments   map[content.Item]*segment
	byLoss     *queue.Queue[*segment]
	byGain     *queue.Queue[*segment]
	bySwap     *queue.Queue[*segment]
	unassessed []*segment // prefetchable segments whose gain and swap are out of date
}

type segment struct {
	key    content.Item // its first view
	share  float64
	held   viewSet
	losses []move // of each held view, in order
	// loss is the best eviction, gain the best fetch, and swap the best fetch that evicts from this segment.
	loss, gain, swap      move
	prefetchable, changed bool
}

// move is a view, and by how much it changes the next request's chance of a hit.
type move struct {
	view   int
	chance float64
	place  queue.Place
}

func newCoverage(e *evea, node scheme.NodeID) *coverage {
	ranking := func(sign float64, of func(*segment) *move) *queue.Queue[*segment] {
		return queue.New(func(a, b *segment) bool {
			x, y := sign*of(a).chance, sign*of(b).chance
			return x < y || x == y && a.key.Compare(b.key) > 0
		}, func(s *segment) *queue.Place { return &of(s).place })
	}
	c := &coverage{
		views: e.grid, shares: e.given, weights: e.given.views, room: e.Network.Nodes[node].Cache,
		sizes: map[content.Item]unit.Size{}, segments: map[content.Item]*segment{},
		byLoss: ranking(1, func(s *segment) *move { return &s.loss }),
		byGain: ranking(-1, func(s *segment) *move { return &s.gain }),
		bySwap: ranking(-1, func(s *segment) *move { return &s.swap }),
	}
	if node == e.decider {
		for _, key := range e.prefetchSegments {
			s := c.segment(key)
			s.prefetchable = true
			c.update(s, noView)
		}
	}
	return c
}

func (c *coverage) segment(view content.Item) *segment {
	key := c.views.item(view, 0)
	s := c.segments[key]
	if s == nil {
		s = &segment{key: key, share: c.shares.videos[key.Video] * c.shares.segments[key.Segment], held: c.views.newSet()}
		c.segments[key] = s
	}
	return s
}

// forget drops a segment that has nothing cached, so that memory follows the cache.
func (c *coverage) forget(s *segment) {
	if !s.prefetchable && !s.loss.place.Queued() {
		delete(c.segments, s.key)
	}
}

func (c *coverage) reweigh(weights []float64) {
	c.weights = weights
	for _, s := range c.segments {
		c.update(s, noView)
	}
}

func (c *coverage) worth(s *segment, view int) float64 {
	return s.share * c.views.worth(s.held, view, c.weights)
}

// update follows a change of one view of a segment, or with noView of anything.
func (c *coverage) update(s *segment, changed int) {
	s.loss.view, s.loss.chance = noView, math.Inf(1)
	for i := range s.losses {
		l := &s.losses[i]
		if changed == noView || c.views.interact(l.view, changed) {
			l.chance = c.worth(s, l.view)
		}
		if l.chance <= s.loss.chance {
			s.loss.view, s.loss.chance = l.view, l.chance
		}
	}
	if len(s.losses) == 0 {
		c.byLoss.Remove(s)
	} else {
		c.byLoss.Put(s)
	}
	if s.prefetchable && !s.changed {
		s.changed, c.unassessed = true, append(c.unassessed, s)
	}
}

// improvement returns what offering a view would add to the chance of a hit, after one eviction if it does not fit.
// It may return 0 for an improvement below atLeast.
func (c *coverage) improvement(s *segment, view int, size unit.Size, atLeast float64) float64 {
	if s.held.has(view) {
		return 0
	}
	gain := c.worth(s, view)
	switch {
	case size <= c.room:
		return gain
	case gain < atLeast:
		return 0
	}
	loss := c.lossBeside(s, view)
	if other, ok := c.byLoss.FirstBut(s); ok {
		loss = min(loss, other.loss.chance)
	}
	return gain - loss
}

// lossBeside returns the least loss within a segment once it has a further view, which may be the one to go.
func (c *coverage) lossBeside(s *segment, view int) float64 {
	s.held.flip(view)
	loss := c.worth(s, view)
	for _, l := range s.losses {
		if c.views.interact(l.view, view) {
			l.chance = c.worth(s, l.view)
		}
		loss = min(loss, l.chance)
	}
	s.held.flip(view)
	return loss
}

// bestPrefetches yields fetches among which is the best of any segment. That is the best swap or the best gain,
// or the second best gain if the best one's segment also has the least loss.
func (c *coverage) bestPrefetches(yield func(*segment, int) bool) {
	for _, s := range c.unassessed {
		c.assess(s)
	}
	c.unassessed = c.unassessed[:0]
	first, ok := c.byGain.First()
	if !ok || !yield(first, first.gain.view) {
		return
	}
	if second, ok := c.byGain.FirstBut(first); ok && !yield(second, second.gain.view) {
		return
	}
	swap, _ := c.bySwap.First()
	yield(swap, swap.swap.view)
}

func (c *coverage) assess(s *segment) {
	s.changed, s.gain.chance, s.swap.chance = false, 0, 0
	for view := range c.views.views() {
		if s.held.has(view) {
			continue
		}
		gain := c.worth(s, view)
		if gain > s.gain.chance {
			s.gain.view, s.gain.chance = view, gain
		}
		if gain <= s.swap.chance {
			continue
		}
		if swap := gain - c.lossBeside(s, view); swap > s.swap.chance {
			s.swap.view, s.swap.chance = view, swap
		}
	}
	c.byGain.Put(s)
	c.bySwap.Put(s)
}

// MakeRoom refuses the incoming view if it is worth no more than a view that would have to go.
func (c *coverage) MakeRoom(incoming cache.Entry, need unit.Size) (victims []content.Item, admit bool) {
	own := c.flip(incoming.Item)
	for need > 0 {
		least, _ := c.byLoss.First()
		if c.worth(own, c.views.number(incoming.Item)) <= least.loss.chance*(1+slack) {
			for _, view := range append(victims, incoming.Item) {
				c.flip(view)
			}
			return nil, false
		}
		victim := c.views.item(least.key, least.loss.view)
		c.flip(victim)
		victims, need = append(victims, victim), need-c.sizes[victim]
	}
	for _, victim := range victims {
		c.room += c.sizes[victim]
		delete(c.sizes, victim)
	}
	return victims, true
}

// flip adds a view that is not held, or removes one that is.
func (c *coverage) flip(view content.Item) *segment {
	s, number := c.segment(view), c.views.number(view)
	s.held.flip(number)
	if at, held := slices.BinarySearchFunc(s.losses, number, func(m move, view int) int { return m.view - view }); held {
		s.losses = slices.Delete(s.losses, at, at+1)
	} else {
		s.losses = slices.Insert(s.losses, at, move{view: number})
	}
	c.update(s, number)
	c.forget(s)
	return s
}

func (c *coverage) Admitted(entry cache.Entry) {
	c.sizes[entry.Item] = entry.Size
	c.room -= entry.Size
}

func (*coverage) Used(content.Item) {}
