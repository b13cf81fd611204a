package cache

import (
	"math"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/itemmap"
)

const never = math.MaxInt

// Belady is the offline policy that evicts the item whose next request is furthest away, whatever its size.
// It admits everything. Give it the future with Expect, and then move it along with Arrived.
type Belady struct {
	Policy
	ranked *Ranked
	future []expected
	passed int // the requests of future that are over
	chains itemmap.Map[*chain]
}

type expected struct {
	chain  *chain
	client int
	due    time.Duration
	next   int // the item's following request
}

// chain links the requests for one item, by their places in the future.
type chain struct {
	item           content.Item
	upcoming, last int
}

// NewBelady returns the policy, with nothing expected.
func NewBelady() *Belady {
	b := &Belady{}
	b.ranked = NewRanked(func(e Entry, _ int) float64 {
		if c, found := b.chains.Get(e.Item); found {
			return -float64(c.upcoming)
		}
		return -never
	})
	b.Policy = b.ranked
	return b
}

// Expect adds a request to the future. Requests must come in the order that they are due.
func (b *Belady) Expect(item content.Item, client int, due time.Duration) {
	place := len(b.future)
	c, found := b.chains.Get(item)
	if found {
		b.future[c.last].next, c.last = place, place
	} else {
		c = &chain{item: item, upcoming: place, last: place}
		b.chains.Set(item, c)
	}
	b.future = append(b.future, expected{chain: c, client: client, due: due, next: never})
}

// Arrived marks a client's request as over, and with it every earlier one, since those may have been served elsewhere.
// A request that was overtaken, or is not expected by now, changes nothing.
func (b *Belady) Arrived(item content.Item, client int, now time.Duration) {
	for place := b.passed; place < len(b.future) && b.future[place].due <= now; place++ {
		if request := b.future[place]; request.client != client || request.chain.item != item {
			continue
		}
		for _, over := range b.future[b.passed : place+1] {
			over.chain.upcoming = over.next
			b.ranked.rerank(over.chain.item)
		}
		b.passed = place + 1
		return
	}
}
