package cache

import (
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// NewFIFO returns a policy that evicts the item admitted first.
func NewFIFO() Policy { return &fifo{} }

type fifo struct{ list }

func (f *fifo) MakeRoom(_ Entry, need unit.Size) ([]content.Item, bool) {
	return evictUntil(need, func() Entry { return f.remove(f.oldest) })
}

func (f *fifo) Admitted(entry Entry) { f.push(entry) }

func (*fifo) Used(content.Item) {}

// NewLRU returns a policy that evicts the least recently used item.
func NewLRU() Policy { return &lru{} }

type lru struct{ fifo }

func (l *lru) Used(item content.Item) {
	e, _ := l.byItem.Get(item)
	l.renew(e)
}

// NewSieve returns SIEVE: a hand moves from old to new, clears the mark of each used item that it passes, and evicts
// the first that has none.
func NewSieve() Policy { return &sieve{} }

type sieve struct {
	fifo
	hand *listEntry // nil for the oldest
}

func (s *sieve) Used(item content.Item) { s.hit(item) }

func (s *sieve) MakeRoom(_ Entry, need unit.Size) ([]content.Item, bool) {
	return evictUntil(need, func() Entry {
		for {
			e := s.hand
			if e == nil {
				e = s.oldest
			}
			s.hand = e.newer
			if e.hits == 0 {
				return s.remove(e)
			}
			e.hits = 0
		}
	})
}
