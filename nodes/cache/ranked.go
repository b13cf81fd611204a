package cache

import (
	"container/heap"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// NewLRU returns a policy that evicts the least recently used item.
func NewLRU() Policy {
	return newRanked(func(*rankedEntry) float64 { return 0 })
}

// NewLFU returns a policy that evicts the least frequently used item, and among equals the least recently used.
// Counts start at 1 on admission and are forgotten on eviction.
func NewLFU() Policy {
	return newRanked(func(e *rankedEntry) float64 { return float64(e.uses) })
}

// ranked evicts the entry of lowest rank, and among equals the least recently used.
type ranked struct {
	rank    func(*rankedEntry) float64 // evaluated on admission and on each use
	entries map[content.Item]*rankedEntry
	order   rankHeap
	tick    uint64
}

type rankedEntry struct {
	Entry
	uses     int
	lastUsed uint64
	rank     float64
	index    int
}

func newRanked(rank func(*rankedEntry) float64) *ranked {
	return &ranked{rank: rank, entries: map[content.Item]*rankedEntry{}}
}

func (r *ranked) MakeRoom(_ Entry, need unit.Size) ([]content.Item, bool) {
	var victims []content.Item
	for need > 0 {
		victim := r.order[0]
		heap.Pop(&r.order)
		delete(r.entries, victim.Item)
		victims = append(victims, victim.Item)
		need -= victim.Size
	}
	return victims, true
}

func (r *ranked) Admitted(entry Entry) {
	e := &rankedEntry{Entry: entry}
	r.touch(e)
	r.entries[entry.Item] = e
	heap.Push(&r.order, e)
}

func (r *ranked) Used(item content.Item) {
	e := r.entries[item]
	r.touch(e)
	heap.Fix(&r.order, e.index)
}

func (r *ranked) touch(e *rankedEntry) {
	r.tick++
	e.uses++
	e.lastUsed = r.tick
	e.rank = r.rank(e)
}

type rankHeap []*rankedEntry

func (h *rankHeap) Len() int { return len(*h) }

func (h *rankHeap) Less(i, j int) bool {
	a, b := (*h)[i], (*h)[j]
	return a.rank < b.rank || a.rank == b.rank && a.lastUsed < b.lastUsed
}

func (h *rankHeap) Swap(i, j int) {
	s := *h
	s[i], s[j] = s[j], s[i]
	s[i].index, s[j].index = i, j
}

func (h *rankHeap) Push(x any) {
	e := x.(*rankedEntry)
	e.index = len(*h)
	*h = append(*h, e)
}

func (h *rankHeap) Pop() any {
	last := len(*h) - 1
	e := (*h)[last]
	(*h)[last] = nil
	*h = (*h)[:last]
	return e
}
