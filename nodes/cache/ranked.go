package cache

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/itemmap"
	"github.com/vremu/vremu/nodes/internal/queue"
)

// NewLFU returns a policy that evicts the least frequently used item, and among equals the least recently used.
// Counts start at 1 on admission and are forgotten on eviction.
func NewLFU() Policy { return NewRanked(ByUses) }

// ByUses is the rank of LFU.
func ByUses(_ Entry, uses int) float64 { return float64(uses) }

// NewGDSF returns Greedy-Dual-Size-Frequency. An item's rank is uses × cost ÷ size, plus the rank of the latest victim
// at its last use, so that items which are no longer used age. estimate gives the cost of an entry that has none.
func NewGDSF(estimate func(Entry) time.Duration) Policy {
	r := NewRanked(nil)
	r.rank = func(e Entry, uses int) float64 {
		if e.Cost <= 0 {
			e.Cost = max(estimate(e), 1)
		}
		return r.lastEvicted + float64(uses)*float64(e.Cost)/float64(max(e.Size, 1))
	}
	return r
}

// Ranked is a policy that evicts the entry of lowest rank, and among equals the least recently used.
type Ranked struct {
	rank        func(entry Entry, uses int) float64
	entries     itemmap.Map[*rankedEntry]
	order       *queue.Queue[*rankedEntry]
	tick        uint64
	lastEvicted float64
	spare       *rankedEntry
}

type rankedEntry struct {
	rank     float64
	lastUsed uint64
	place    queue.Place
	uses     int
	Entry
}

// NewRanked returns a policy that asks for an entry's rank on admission, which is its first use, and on each use.
func NewRanked(rank func(entry Entry, uses int) float64) *Ranked {
	evictedBefore := func(a, b *rankedEntry) bool { return a.rank < b.rank || a.rank == b.rank && a.lastUsed < b.lastUsed }
	return &Ranked{rank: rank, order: queue.New(evictedBefore, func(e *rankedEntry) *queue.Place { return &e.place })}
}

// MakeRoom implements [Policy].
func (r *Ranked) MakeRoom(_ Entry, need unit.Size) ([]content.Item, bool) {
	return evictUntil(need, func() Entry {
		lowest, _ := r.order.First()
		r.lastEvicted = lowest.rank
		return r.Remove(lowest.Item)
	})
}

// Lowest returns the next victim. Something must be held.
func (r *Ranked) Lowest() content.Item {
	lowest, _ := r.order.First()
	return lowest.Item
}

// Remove forgets a held item, for a policy that builds on this one.
func (r *Ranked) Remove(item content.Item) Entry {
	e, _ := r.entries.Get(item)
	r.order.Remove(e)
	r.entries.Delete(item)
	r.spare = e
	return e.Entry
}

// Admitted implements [Policy].
func (r *Ranked) Admitted(entry Entry) {
	e := r.spare
	r.spare = nil
	if e == nil {
		e = new(rankedEntry)
	}
	*e = rankedEntry{Entry: entry}
	r.touch(e)
	r.entries.Set(entry.Item, e)
	r.order.Put(e)
}

// Used implements [Policy].
func (r *Ranked) Used(item content.Item) {
	e, _ := r.entries.Get(item)
	r.touch(e)
	r.order.Put(e)
}

func (r *Ranked) touch(e *rankedEntry) {
	r.tick++
	e.uses++
	e.lastUsed = r.tick
	e.rank = r.rank(e.Entry, e.uses)
}

// rerank asks again for the rank of an item, if it is held.
func (r *Ranked) rerank(item content.Item) {
	if e, held := r.entries.Get(item); held {
		e.rank = r.rank(e.Entry, e.uses)
		r.order.Put(e)
	}
}
