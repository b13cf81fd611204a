package cache

import (
	"math/rand/v2"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// NewRandom returns a policy that evicts any item with equal chance. The source becomes its own.
func NewRandom(source *rand.Rand) Policy { return &anyItem{source: source} }

type anyItem struct {
	source  *rand.Rand
	entries []Entry
}

func (a *anyItem) MakeRoom(_ Entry, need unit.Size) ([]content.Item, bool) {
	return evictUntil(need, func() Entry {
		index, last := a.source.IntN(len(a.entries)), len(a.entries)-1
		victim := a.entries[index]
		a.entries[index] = a.entries[last]
		a.entries = a.entries[:last]
		return victim
	})
}

func (a *anyItem) Admitted(entry Entry) { a.entries = append(a.entries, entry) }

func (*anyItem) Used(content.Item) {}
