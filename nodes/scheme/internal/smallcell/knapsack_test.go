package smallcell

import (
	"math"
	"testing"

	"github.com/vremu/vremu/linkmodel/random"
)

func bestByEnumeration(groups [][]option, limit int64) float64 {
	if len(groups) == 0 {
		return 0
	}
	best := bestByEnumeration(groups[1:], limit)
	for _, o := range groups[0] {
		if o.weight <= limit {
			best = max(best, o.value+bestByEnumeration(groups[1:], limit-o.weight))
		}
	}
	return best
}

func TestKnapsackEqualsEnumeration(t *testing.T) {
	draws := random.Stream(1, "knapsack")
	var k knapsack
	for trial := range 2000 {
		k.reset()
		groups := make([][]option, draws.IntN(7))
		for g := range groups {
			k.beginGroup()
			for tag := range draws.IntN(5) {
				groups[g] = append(groups[g], option{1 + draws.Int64N(12), float64(draws.IntN(14)-2) / 3, tag + 1})
				k.offer(groups[g][tag])
			}
		}
		limit := draws.Int64N(30)
		got, want := k.solve(limit), bestByEnumeration(groups, limit)
		var picked option
		for g, tag := range k.picks {
			if tag > 0 {
				picked.weight, picked.value = picked.weight+groups[g][tag-1].weight, picked.value+groups[g][tag-1].value
			}
		}
		if math.Abs(got.value-want)+math.Abs(picked.value-want) > 1e-9 || picked.weight != got.weight || got.weight > limit ||
			min(got.bound, got.relaxed) < want-1e-9 {
			t.Fatalf("trial %d: got %+v from picks worth %+v, want %g within %d of %v", trial, got, picked, want, limit, groups)
		}
	}
}

// Values equal to weights leave nothing to prune.
func TestAKnapsackTooLargeToSolveKeepsItsBound(t *testing.T) {
	draws := random.Stream(1, "large")
	var k knapsack
	var limit int64
	for g := range 40 {
		weight := 1 + draws.Int64N(1e9)
		k.beginGroup()
		k.offer(option{weight, float64(weight), 1})
		limit += weight * int64(g%2)
	}
	if got := k.solve(limit); got.weight > limit || got.value >= float64(limit) || got.bound < float64(limit) {
		t.Errorf("got %+v, want the greedy choice and a bound of the optimum, %d", got, limit)
	}
}
