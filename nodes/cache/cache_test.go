package cache

import (
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

var policies = map[string]func(capacity unit.Size) Policy{
	"LRU":    func(unit.Size) Policy { return NewLRU() },
	"LFU":    func(unit.Size) Policy { return NewLFU() },
	"FIFO":   func(unit.Size) Policy { return NewFIFO() },
	"Sieve":  func(unit.Size) Policy { return NewSieve() },
	"S3FIFO": NewS3FIFO,
	"Belady": func(unit.Size) Policy { return NewBelady() },
	"GDSF":   func(unit.Size) Policy { return NewGDSF(func(Entry) time.Duration { return 1 }) },
	"Random": func(unit.Size) Policy { return NewRandom(random.Stream(1)) },
}

func request(store *Store, id int, size unit.Size) (hit bool) {
	item := content.Item{Video: id}
	hit = store.Use(item)
	if !hit {
		store.Offer(Entry{Item: item, Size: size})
	}
	return hit
}

func held(store *Store) (ids []int) {
	for _, item := range store.Items() {
		ids = append(ids, item.Video)
	}
	return ids
}

func TestVictims(t *testing.T) {
	for _, test := range []struct {
		policy         string
		requests, want []int
	}{
		{"LRU", []int{1, 1, 2, 3, 4}, []int{2, 3, 4}},
		{"LRU", []int{1, 2, 3, 1, 4}, []int{1, 3, 4}},
		{"FIFO", []int{1, 2, 3, 1, 4}, []int{2, 3, 4}},
		{"LFU", []int{1, 1, 2, 3, 4}, []int{1, 3, 4}},
		// The hand clears 1 and takes 2; later it clears 3 and 4, and comes round to 1. LFU keeps 1.
		{"Sieve", []int{1, 1, 1, 2, 3, 4, 3, 4, 5}, []int{3, 4, 5}},
		{"LFU", []int{1, 1, 1, 2, 3, 4, 3, 4, 5}, []int{1, 4, 5}},
		// 1 has rank 2, which newcomers reach after the first victim.
		{"GDSF", []int{1, 1, 2, 3, 4, 5, 6}, []int{4, 5, 6}},
	} {
		store := NewStore(3, policies[test.policy](3))
		for _, id := range test.requests {
			request(store, id, 1)
		}
		request(store, 9, 4) // larger than the store: it must evict nothing
		if got := held(store); !slices.Equal(got, test.want) {
			t.Errorf("%s after %v holds %v, want %v", test.policy, test.requests, got, test.want)
		}
	}
}

func TestGDSFKeepsWhatCostsMostPerByte(t *testing.T) {
	store := NewStore(6, policies["GDSF"](6))
	for id, entry := range []Entry{{Size: 1, Cost: 30}, {Size: 4, Cost: 80}, {Size: 1, Cost: 10}, {Size: 2, Cost: 1}} {
		entry.Item.Video = id
		store.Offer(entry)
	}
	if got := held(store); !slices.Equal(got, []int{0, 3}) {
		t.Errorf("holds %v", got)
	}
}

func TestBeladyForgetsRequestsThatWereServedElsewhere(t *testing.T) {
	belady := NewBelady()
	for place, id := range []int{1, 2, 1, 3, 2} {
		belady.Expect(content.Item{Video: id}, 0, time.Duration(place))
	}
	store := NewStore(2, belady)
	for _, id := range []int{1, 2, 3} {
		belady.Arrived(content.Item{Video: id}, 0, 3)
		request(store, id, 1)
	}
	if got := held(store); !slices.Equal(got, []int{2, 3}) {
		t.Errorf("holds %v", got)
	}
}

func TestNoStoreExceedsItsCapacity(t *testing.T) {
	for name, newPolicy := range policies {
		source, store := random.Stream(1, name), NewStore(100, newPolicy(100))
		sizeOf := func(id int) unit.Size { return unit.Size(1 + id*id%120) }
		for range 2000 {
			id := source.IntN(40)
			request(store, id, sizeOf(id))
			var sum unit.Size
			for _, item := range store.Items() {
				sum += sizeOf(item.Video)
			}
			if sum != store.Size() || sum > 100 {
				t.Fatalf("%s holds %d bytes and counts %d", name, sum, store.Size())
			}
		}
	}
}

// 1 is hit twice and promoted. 2 and 3 are hit once and evicted, but 2 returns as a ghost. Both then outlast a scan.
func TestS3FIFOKeepsWhatIsHitTwiceOrReturns(t *testing.T) {
	store := NewStore(10, NewS3FIFO(10))
	for _, id := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 1, 1, 2, 3, 11, 2, 12, 13, 14, 15, 16, 17, 18, 19, 20} {
		request(store, id, 1)
	}
	if got := held(store); !slices.Equal(got, []int{1, 2, 13, 14, 15, 16, 17, 18, 19, 20}) {
		t.Errorf("holds %v", got)
	}
}

func TestGDSFEstimatesACostThatWasNotMeasured(t *testing.T) {
	store := NewStore(2, NewGDSF(func(Entry) time.Duration { return 50 }))
	for id, cost := range []time.Duration{0, 40, 60} {
		store.Offer(Entry{Item: content.Item{Video: id}, Size: 1, Cost: cost})
	}
	if got := held(store); !slices.Equal(got, []int{0, 2}) {
		t.Errorf("holds %v", got)
	}
}

func TestRandomEvictsEachItemAlike(t *testing.T) {
	source := random.Stream(1)
	var evictions [3]int
	for range 3000 {
		store := NewStore(3, NewRandom(source))
		for id := range 3 {
			request(store, id, 1)
		}
		_, evicted := store.Offer(Entry{Item: content.Item{Video: 3}, Size: 1})
		evictions[evicted[0].Video]++
	}
	if slices.Min(evictions[:]) < 900 { // four standard deviations below 1,000
		t.Errorf("the items were evicted %v times", evictions)
	}
}
