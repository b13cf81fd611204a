package multiview

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

func example(t *testing.T, weights []float64, settings map[string]string) *rig {
	t.Helper()
	return newRig(t, EVEA(), proxySetup(row(16), 4, []float64{1}, weights, settings), view(2), view(5), view(9), view(11))
}

func TestTheThesisExampleSynthesises3And4And10(t *testing.T) {
	r := example(t, zipf(16, 0), nil)
	var synthesised []int
	for number := 1; number <= 16; number++ {
		if r.plan(view(number)).Deliver.Op == scheme.OpSynthesise {
			synthesised = append(synthesised, number)
		}
	}
	if !slices.Equal(synthesised, []int{3, 4, 10}) {
		t.Errorf("synthesised %v", synthesised)
	}
	if got := st.Describe(r.plan(view(4)).Deliver, r.network); got != "ue synthesise(cell:0.1.0, cell:0.4.0)" {
		t.Errorf("the plan for view 4 is %s", got)
	}
}

func TestARequestOf12IsAMiss(t *testing.T) {
	r := example(t, zipf(16, 0), nil)
	r.serve(view(12))
	if figures, _ := r.scheme.(scheme.Reporter).Report(); figures["planned_hit_ratio"] != 0 || figures["planned_cost"] != 15 {
		t.Errorf("got %v", figures)
	}
}

// Whichever view the next request is sure to want, only a feasible one is fetched.
func TestTheFeasibleFetchesFor13Are13And14(t *testing.T) {
	var fetches []int
	for favourite := range 16 {
		weights := make([]float64, 16)
		weights[favourite] = 1
		_, fetched := example(t, weights, map[string]string{"lookahead": "1000"}).serve(view(13))
		for _, item := range fetched {
			fetches = append(fetches, item.Column+1)
		}
	}
	slices.Sort(fetches)
	if !slices.Equal(slices.Compact(fetches), []int{13, 14}) {
		t.Errorf("fetched %v", fetches)
	}
}

func TestEVEAMinimisesTheLiteralObjective(t *testing.T) {
	var prefetches, foreign, neighbours int
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 1))
		c := row(4 + random.IntN(5))
		c.Videos, c.Rows, c.Wrap = 1+random.IntN(4), 1+int(seed%4/3)*random.IntN(4), random.IntN(2) == 0
		l := literal{catalogue: c, reach: 1 + random.IntN(4), alpha: random.Float64() * 0.6}
		slots, weight := 1+random.IntN(7), math.Pow(10, 3.5*random.Float64())
		draw := func(int) float64 { return math.Pow(random.Float64(), 3) }
		videos, views := shares(c.Videos, draw), shares(c.Rows*c.Columns, draw)
		setup := proxySetup(c, slots, videos, views, map[string]string{
			"range": fmt.Sprint(l.reach), "synthesis_cost": fmt.Sprint(l.alpha), "lookahead": fmt.Sprint(weight),
		})
		r, all := newRig(t, EVEA(), setup), l.items()
		ahead := func(set []content.Item) (sum float64) {
			for _, next := range all {
				if l.misses(set, next) {
					sum += weight * setup.Oracle.Demand(next)
				}
			}
			return sum
		}
		for range 25 {
			item, before := all[random.IntN(len(all))], r.cached()
			best := l.cost(before, nil, item) + ahead(before)
			for _, fetch := range without(all, before...) {
				union, cost := append(slices.Clone(before), fetch), l.cost(before, []content.Item{fetch}, item)
				switch {
				case slices.Contains(before, item) || cost >= best:
				case len(union) <= slots:
					best = min(best, cost+ahead(union))
				default:
					for _, evict := range union {
						best = min(best, cost+ahead(without(union, evict)))
					}
				}
			}
			plan, fetched := r.serve(item)
			if got := l.cost(before, fetched, item) + ahead(r.cached()); math.Abs(got-best) > 1e-6 {
				t.Fatalf("seed %d: for %v in %v it fetched %v and kept %v: %g, not %g", seed, item, before, fetched, r.cached(), got, best)
			}
			prefetches += len(plan.Background)
			if len(fetched) > 0 && fetched[0].Video != item.Video {
				foreign++
			} else if len(fetched) > len(plan.Background) && fetched[0] != item {
				neighbours++
			}
		}
	}
	if min(prefetches-foreign, foreign, neighbours) < 5 {
		t.Errorf("too few cases: %d prefetches, %d of another video, %d neighbours", prefetches, foreign, neighbours)
	}
}

func TestEVEAKeepsToItsCapacityWithUnequalViews(t *testing.T) {
	c := row(8)
	c.Videos = 6
	r := newRig(t, EVEA(), proxySetup(c, 10, zipf(6, 0.8), zipf(8, 0.8), nil))
	random, all, cell := rand.New(rand.NewPCG(1, 2)), literal{catalogue: c}.items(), r.stations[st.Cell]
	for range 500 {
		cell.Offer(all[random.IntN(len(all))], unit.Size(100+random.IntN(4000)), 0)
		if cell.Contents().Size > 10*unit.KB {
			t.Fatalf("it holds %v", cell.Contents())
		}
	}
	if cell.Contents().Evictions == 0 {
		t.Error("nothing was evicted")
	}
}

func TestEVEAAtTheCoreOfAWrappingGrid(t *testing.T) {
	c := row(8)
	c.Rows, c.Wrap = 4, true
	setup := proxySetup(c, 0, []float64{1}, zipf(32, 0), map[string]string{"synthesis": "core"})
	setup.Network = st.Setup(c, 1000, 1000, 1000).Network
	wanted, left, right := content.Item{}, content.Item{Column: 7}, content.Item{Column: 2}
	above, below := content.Item{Row: 3}, content.Item{Row: 1}
	for want, reports := range map[string][]scheme.Report{
		"cell+ < core:0.0.0":                             {st.Holding(st.Core, wanted), st.Holding(st.Peer, wanted)},
		"cell+ < peer:0.0.0":                             {st.Holding(st.Peer, wanted), st.Holding(st.Core, left, right)},
		"cell < core synthesise(core:0.7.0, peer:0.2.0)": {st.Holding(st.Core, left), st.Holding(st.Peer, right)},
		"cell < core synthesise(core:3.0.0, core:1.0.0)": {st.Holding(st.Core, left, right, above, below)},
		"cell+ < core+ < origin:0.0.0":                   {st.Holding(st.Core, left, below)},
	} {
		if got := st.Plan(t, EVEA(), setup, scheme.Request{Item: wanted}, reports...); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAFailedSourceIsNotPlannedAgain(t *testing.T) {
	for _, definition := range []scheme.Definition{EVEA(), MDP()} {
		r := newRig(t, definition, proxySetup(row(4), 2, []float64{1}, zipf(4, 0), nil))
		r.serve(view(1))
		r.serve(view(4))
		for _, failure := range []scheme.Failure{{Node: st.Cell, Item: view(1)}, {Node: st.UE, Busy: true}} {
			if got := st.Describe(r.plan(view(2), failure).Deliver, r.network); got != "cell+ < core < origin:0.1.0" {
				t.Errorf("%s after %+v: %s", definition.Name, failure, got)
			}
		}
	}
}

func TestTheCoreSynthesisesOnlyIfThatBeatsTheOrigin(t *testing.T) {
	setup := proxySetup(row(3), 0, []float64{1}, zipf(3, 0), map[string]string{"synthesis": "core", "lookahead": "0"})
	setup.Network = st.Setup(setup.Catalogue, 9, 9, 9).Network
	for job, want := range map[time.Duration]string{
		99 * time.Millisecond: "cell < core synthesise(core:0.0.0, core:0.2.0)", 100 * time.Millisecond: "cell+ < core+ < origin:0.1.0",
	} {
		report := st.Holding(st.Core, view(1), view(3))
		report.Load = new(scheme.Load{}.WithCost(scheme.OpSynthesise, job))
		if got := st.Plan(t, EVEA(), setup, scheme.Request{Item: view(2)}, report); got != want {
			t.Errorf("with a job of %v got %q, want %q", job, got, want)
		}
	}
}
