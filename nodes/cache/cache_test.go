package cache

import (
	"encoding/csv"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

var policies = map[string]func() Policy{"LRU": NewLRU, "LFU": NewLFU}

func request(store *Store, id int, size unit.Size) (hit bool) {
	item := content.Item{Video: id}
	if hit = store.Use(item); !hit {
		store.Offer(Entry{Item: item, Size: size})
	}
	return hit
}

func TestVictims(t *testing.T) {
	for name, want := range map[string][]content.Item{
		"LRU": {{Video: 2}, {Video: 3}, {Video: 4}},
		"LFU": {{Video: 1}, {Video: 3}, {Video: 4}},
	} {
		store := NewStore(3, policies[name]())
		for _, id := range []int{1, 1, 2, 3, 4} {
			request(store, id, 1)
		}
		request(store, 5, 4) // larger than the store: it must evict nothing
		if got := store.Items(); !slices.Equal(got, want) {
			t.Errorf("%s holds %v, want %v", name, got, want)
		}
	}
}

func TestNoStoreExceedsItsCapacity(t *testing.T) {
	for name, newPolicy := range policies {
		source, store := random.Stream(1, name), NewStore(100, newPolicy())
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

func readCSV(t *testing.T, name string) [][]string {
	t.Helper()
	file, err := os.Open(testenv.File(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

func TestMissesMatchLibCacheSim(t *testing.T) {
	number := func(text string) int {
		value, err := strconv.Atoi(text)
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
	var ids []int
	firstSize := map[int]unit.Size{}
	for _, row := range readCSV(t, "data/requests/cloudPhysicsIO.csv") {
		if ids = append(ids, number(row[4])); firstSize[number(row[4])] == 0 {
			firstSize[number(row[4])] = unit.Size(number(row[3]))
		}
	}
	checked := 0
	for _, row := range readCSV(t, "data/requests/expected_misses.csv") {
		capacity := unit.Size(number(row[2]))
		if row[0] != "first" || policies[row[1]] == nil || capacity%(512*unit.MiB) != 128*unit.MiB {
			continue
		}
		store, misses := NewStore(capacity, policies[row[1]]()), 0
		for _, id := range ids {
			if !request(store, id, firstSize[id]) {
				misses++
			}
		}
		if checked++; misses != number(row[5]) {
			t.Errorf("%s at %v: %d misses, want %s", row[1], capacity, misses, row[5])
		}
	}
	if checked != 4 {
		t.Errorf("checked %d rows, want 4", checked)
	}
}
