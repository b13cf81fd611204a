package itemmap

import (
	"maps"
	"slices"
	"testing"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/nodes/content"
)

func TestMatchesAPlainMapAtTheEdgesOfPacking(t *testing.T) {
	source := random.Stream(1, "items")
	edge := func(bits int) int { return []int{0, 1, 1<<bits - 1, 1 << bits, -1}[source.IntN(5)] }
	var packed Map[int]
	plain := map[content.Item]int{}
	for i := 1; i < 40000; i++ {
		item := content.Item{Video: edge(20), Segment: edge(20), Row: edge(10), Column: edge(10), Level: edge(4)}
		if got, found := packed.Get(item); got != plain[item] || found != (got > 0) {
			t.Fatalf("%v: got %d, want %d", item, got, plain[item])
		}
		if source.IntN(2) == 0 {
			packed.Set(item, i)
			plain[item] = i
		} else {
			packed.Delete(item)
			delete(plain, item)
		}
	}
	if !slices.Equal(packed.Items(), slices.SortedFunc(maps.Keys(plain), content.Item.Compare)) {
		t.Error("the keys differ")
	}
}
