package queue

import (
	"slices"
	"testing"

	"github.com/vremu/vremu/linkmodel/random"
)

type member struct {
	key   float64
	place Place
}

func TestTheFirstTwoAreThoseOfASortedList(t *testing.T) {
	q := New(func(a, b *member) bool { return a.key < b.key }, func(m *member) *Place { return &m.place })
	source, members, queued := random.Stream(1), make([]member, 12), map[*member]bool{}
	for range 2000 {
		if m := &members[source.IntN(len(members))]; source.IntN(3) == 0 {
			q.Remove(m)
			delete(queued, m)
		} else {
			m.key, queued[m] = source.Float64(), true
			q.Put(m)
		}
		var keys []float64
		for m := range queued {
			keys = append(keys, m.key)
		}
		slices.Sort(keys)
		first, hasFirst := q.First()
		second, hasSecond := q.FirstBut(first)
		if hasFirst != (len(keys) > 0) || hasSecond != (len(keys) > 1) || hasFirst && first.key != keys[0] || hasSecond && second.key != keys[1] {
			t.Fatalf("got %v and %v of %v", first, second, keys)
		}
	}
}
