// Package cache is a byte-bounded store and the generic eviction policies. It tracks which items are held;
// the engine that uses it keeps their bytes.
package cache

import (
	"fmt"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/itemmap"
)

// Entry is an item with its size.
type Entry struct {
	Item content.Item
	Size unit.Size
	// Cost is how long the node took to get the item, or 0 if that was not measured.
	Cost time.Duration
	// Replaces is what the plan that brought the item would have the cache give up for it. It may be out of date.
	Replaces []content.Item
}

// Policy decides what leaves a full [Store]. The store calls it from one goroutine at a time.
type Policy interface {
	// MakeRoom is called before every admission, with the bytes that must be freed, which may be zero.
	// The policy forgets the victims that it returns. It may refuse the entry instead, and then evicts nothing.
	MakeRoom(incoming Entry, need unit.Size) (victims []content.Item, admit bool)
	// Admitted reports that the entry is now held.
	Admitted(entry Entry)
	// Used reports a read of a held item.
	Used(item content.Item)
}

// Store holds items up to a capacity. It is not safe for concurrent use.
type Store struct {
	policy   Policy
	capacity unit.Size
	used     unit.Size
	sizes    itemmap.Map[unit.Size]
}

// NewStore returns an empty store.
func NewStore(capacity unit.Size, policy Policy) *Store {
	return &Store{policy: policy, capacity: capacity}
}

// Use reports whether the item is held, and if so tells the policy of the read.
func (s *Store) Use(item content.Item) bool {
	_, held := s.sizes.Get(item)
	if held {
		s.policy.Used(item)
	}
	return held
}

// Offer admits an entry unless it is already held, is larger than the store, or is refused by the policy.
// It panics if the policy breaks its contract, since every later figure would be wrong.
func (s *Store) Offer(entry Entry) (admitted bool, evicted []content.Item) {
	if _, held := s.sizes.Get(entry.Item); held || entry.Size > s.capacity {
		return false, nil
	}
	evicted, admitted = s.policy.MakeRoom(entry, max(0, s.used+entry.Size-s.capacity))
	if !admitted {
		return false, nil
	}
	for _, victim := range evicted {
		size, held := s.sizes.Get(victim)
		if !held {
			panic(fmt.Sprintf("cache: policy %T evicted %s, which is not held", s.policy, victim.Path()))
		}
		s.used -= size
		s.sizes.Delete(victim)
	}
	if s.used+entry.Size > s.capacity {
		panic(fmt.Sprintf("cache: policy %T freed too little for %s", s.policy, entry.Item.Path()))
	}
	s.used += entry.Size
	s.sizes.Set(entry.Item, entry.Size)
	s.policy.Admitted(entry)
	return true, evicted
}

// Size returns the bytes held.
func (s *Store) Size() unit.Size { return s.used }

// Items returns what is held, in order.
func (s *Store) Items() []content.Item { return s.sizes.Items() }

// evictUntil is the MakeRoom of a policy that admits everything.
func evictUntil(need unit.Size, evict func() Entry) (victims []content.Item, admit bool) {
	for need > 0 {
		victim := evict()
		victims, need = append(victims, victim.Item), need-victim.Size
	}
	return victims, true
}
