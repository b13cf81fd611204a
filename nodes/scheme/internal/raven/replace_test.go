package raven

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

// radioFor returns readings under which each UE gets one of the levels.
func radioFor(levels ...int) scheme.Report {
	report := scheme.Report{Node: st.Cell}
	for _, level := range levels {
		rate := []unit.Rate{5e6, 4.9e6, 1.2e6, 0}[level] * unit.Rate(len(levels))
		report.Radio = append(report.Radio, scheme.RadioReading{Achievable: rate})
	}
	return report
}

func TestProfitsByHand(t *testing.T) {
	setup := paperSetup(0, nil, 1)
	p, err := newProfits(setup, newBudget(setup))
	if err != nil {
		t.Fatal(err)
	}
	mix := p.mix(radioFor(0, 1, 1, 2, 2, 2, 3, 3, 3, 3).Radio)
	for free, want := range map[share][]float64{
		wholeMachine:     {1 / 1.6, 0.9 / (2./3 + 1./7 + 1./12), 0.7 / (8./15 + 1./14), 1.2},
		wholeMachine / 2: {0.6 / 1.5, 0.9 / (2./3 + 1./7 + 1./12), 0.7 / (8./15 + 1./14), 1.2},
		0:                {0.1, 0.3, 0.5625, 1.2},
	} {
		if got := p.factors(mix, free); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Errorf("with %d free: got %v, want %v", free, got, want)
		}
	}
}

// literalProfit is Eq. 2 and 3 for the 8-core machine.
func literalProfit(popularity float64, level int, levels []int, power, alpha, beta float64) float64 {
	streamTable := [][]float64{{0, 3, 6, 10}, {0, 0, 7, 12}, {0, 0, 0, 14}}
	wanting := func(want int) float64 {
		return float64(len(slices.DeleteFunc(slices.Clone(levels), func(l int) bool { return l != want }))) / float64(len(levels))
	}
	size := float64(paperSizes[level]) / float64(paperSizes[0])
	if power < 1./14 {
		return popularity * wanting(level) / size
	}
	served, used := wanting(level), 0.0
	for lower := level + 1; lower < 4 && used+1/streamTable[level][lower] <= power; lower++ {
		served, used = served+wanting(lower), used+1/streamTable[level][lower]
	}
	return popularity * served / (alpha*size + beta*used)
}

func TestReplacementMatchesTheLiteralAlgorithm(t *testing.T) {
	var refusals, multiple int
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		learned, popularity := seed%2 == 1, make([]float64, 20)
		for video := 0; !learned && video < len(popularity); video++ {
			popularity[video] = random.Float64()
		}
		power, alpha, beta := []float64{0, 0.05, 0.2, 0.55, 1}[random.IntN(5)], 0.1+random.Float64(), random.Float64()
		capacity := unit.Size(150+random.IntN(900)) * unit.MB
		setup := paperSetup(capacity, map[string]string{
			"power": fmt.Sprint(power), "storage_weight": fmt.Sprint(alpha), "processing_weight": fmt.Sprint(beta),
			"popularity": map[bool]string{true: "learned", false: "given"}[learned],
		}, popularity...)
		cell, known := agentAt(t, st.Cell, RAVEN(), setup)
		store := cache.NewStore(capacity, cell.Policy())
		levels := make([]int, 7)
		for step := range 300 {
			if step%50 == 0 {
				for i := range levels {
					levels[i] = random.IntN(4)
				}
				known.Apply(radioFor(levels...))
			}
			item := content.Item{Video: random.IntN(len(popularity)), Level: random.IntN(4)}
			cell.Plan(scheme.Request{Cell: st.Cell, Item: item})
			if learned {
				popularity[item.Video]++
			}
			held := store.Items()
			if slices.Contains(held, item) {
				continue
			}
			// Rounding makes equal profits equal, by whichever arithmetic they came.
			profit := func(i content.Item) float32 {
				return float32(literalProfit(popularity[i.Video], i.Level, levels, power, alpha, beta))
			}
			slices.SortStableFunc(held, func(a, b content.Item) int {
				return cmp.Or(cmp.Compare(profit(a), profit(b)), cmp.Compare(popularity[a.Video], popularity[b.Video]))
			})
			count, admit := 0, true
			for room := capacity - store.Size(); room < setup.SizeOf(item); count++ {
				room, admit = room+setup.SizeOf(held[count]), admit && profit(held[count]) < profit(item)
			}
			if !admit {
				count, refusals = 0, refusals+1
			} else if count > 1 {
				multiple++
			}
			admitted, evicted := store.Offer(cache.Entry{Item: item, Size: setup.SizeOf(item)})
			if admitted != admit || !slices.Equal(evicted, held[:count]) || store.Size() > capacity {
				t.Fatalf("seed %d, step %d: for %v it evicted %v (%t), not %v (%t)", seed, step, item, evicted, admitted, held[:count], admit)
			}
		}
	}
	if min(refusals, multiple) < 100 {
		t.Errorf("too few cases: %d refusals, %d with several victims", refusals, multiple)
	}
}

// The top rung is worth caching only for what can be transcoded from it.
func TestASpentBudgetLeavesOnlyDirectProfit(t *testing.T) {
	held, top, streamed := content.Item{Video: 0, Level: 3}, content.Item{Video: 1}, content.Item{Video: 2, Level: 1}
	core, known := agentAt(t, st.Core, RAVEN(), paperSetup(150*unit.MB, nil, 0.1, 0.8, 0.1), radioFor(0, 3, 3, 3))
	keeps := func(item content.Item) bool { return core.Plan(scheme.Request{Cell: st.Cell, Item: item}).Deliver.Keep }
	keeps(held)
	known.Apply(st.Holding(st.Cell, held))
	if !keeps(top) {
		t.Error("with the whole budget, a profit of 0.5 did not beat 0.225")
	}
	known.Apply(st.Holding(st.Cell, content.Item{Video: 2}))
	for range 3 {
		keeps(streamed)
	}
	if keeps(top) {
		t.Error("with no power left, a profit of 0.2 beat 0.225")
	}
}
