package linkmodel

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
)

func TestEventQueueAgreesWithAStableSort(t *testing.T) {
	type entry struct {
		at           time.Duration
		rank, number int
	}
	for _, ranked := range []bool{false, true} {
		draws := random.Stream(1, "events")
		ranks := draws.Perm(5000)
		var queue EventQueue[int]
		var sorted []entry
		for number := 0; number < len(ranks) || len(sorted) > 0; {
			if number < len(ranks) && (len(sorted) == 0 || draws.IntN(100) < 52) {
				added := entry{at: time.Duration(draws.IntN(8)), number: number}
				if ranked {
					added.rank = ranks[number]
					queue.PushRanked(added.at, uint64(added.rank), number)
				} else {
					queue.Push(added.at, number)
				}
				number++
				sorted = append(sorted, added)
				slices.SortStableFunc(sorted, func(a, b entry) int { return cmp.Or(cmp.Compare(a.at, b.at), a.rank-b.rank) })
				continue
			}
			size, next := queue.Len(), queue.Next()
			at, value := queue.Pop()
			if want := sorted[0]; size != len(sorted) || next != want.at || at != want.at || value != want.number {
				t.Fatalf("ranked %v: got %d at %v, announced for %v, of %d; want %+v of %d", ranked, value, at, next, size, want, len(sorted))
			}
			sorted = sorted[1:]
		}
		if queue.Next() != Never || queue.Len() != 0 {
			t.Errorf("an empty queue has %d events, the next at %v", queue.Len(), queue.Next())
		}
	}
}

func TestEventQueueAllocatesOnlyToGrow(t *testing.T) {
	var queue EventQueue[event]
	fillAndEmpty := func() {
		for i := range 100 {
			queue.Push(time.Duration(i%7), event{})
		}
		for queue.Len() > 0 {
			queue.Pop()
		}
	}
	if allocations := testing.AllocsPerRun(10, fillAndEmpty); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
