package multiview

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

func figuresOf(r *rig) map[string]float64 {
	figures, _ := r.scheme.(scheme.Reporter).Report()
	return figures
}

func draw(random *rand.Rand, chances []float64) int {
	left := random.Float64()
	for i, chance := range chances {
		left -= chance
		if left < 0 {
			return i
		}
	}
	return len(chances) - 1
}

// The costs come from a separate solver. The policy must also reach them, from an empty cache.
func TestOptimalCosts(t *testing.T) {
	for _, c := range []struct {
		views, slots int
		skew, cost   float64
	}{{4, 2, 0, 3.4500}, {8, 2, 0, 9.2250}, {8, 2, 0.8, 6.5641}, {8, 4, 0.8, 3.0710}} {
		chances := zipf(c.views, c.skew)
		r := newRig(t, MDP(), proxySetup(row(c.views), c.slots, []float64{1}, chances, nil))
		if got := figuresOf(r)["optimal_cost"]; math.Abs(got-c.cost) > 0.00005 {
			t.Errorf("%+v: the solver says %.6f", c, got)
		}
		random := rand.New(rand.NewPCG(1, 1))
		for range 300 {
			r.serve(view(1 + draw(random, chances)))
		}
		settled, l := 0.0, literal{catalogue: row(c.views), reach: 3, alpha: 0.3}
		for number, chance := range chances {
			before := r.cached()
			_, fetched := r.serve(view(number + 1))
			settled += chance * l.cost(before, fetched, view(number+1))
		}
		if math.Abs(settled-c.cost) > 0.00005 {
			t.Errorf("%+v: the policy settles on %v, at %.6f", c, r.cached(), settled)
		}
	}
}

// The values must solve Bellman's equation with every action written out, and the policy must take the best.
func TestValuesSolveTheLiteralBellmanEquation(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 3))
		c := row(5 + random.IntN(2))
		c.Wrap = seed%3 == 0
		l, slots := literal{catalogue: c, reach: 2 + random.IntN(3), alpha: random.Float64() * 0.6}, 1+random.IntN(3)
		next := make([][]float64, 1+int(seed%2)*(c.Columns-1))
		for i := range next {
			next[i] = shares(c.Columns, func(int) float64 { return 0.01 + math.Pow(random.Float64(), 6) })
		}
		g := grid{rows: 1, columns: c.Columns, reach: l.reach, wrap: c.Wrap}
		p, err := newProcess(g, costs{miss: 10, fetch: 3, send: 2, distance: l.alpha}, slots, next)
		if err != nil {
			t.Fatal(err)
		}
		p.solve(t.Context(), nil)
		if !p.converged() {
			t.Fatalf("seed %d: no convergence", seed)
		}
		for set, held := range p.sets[:p.caches] {
			best := make([]float64, c.Columns)
			for request := range best {
				best[request] = literalValue(t, p, l, held, request)
			}
			for i, chances := range next {
				expected := 0.0
				for request, chance := range chances {
					expected += chance * best[request]
				}
				if got := p.values[i][set] + p.upper; math.Abs(got-expected) > 2*tolerance {
					t.Fatalf("seed %d: cache %b has the value %g, not %g", seed, held, got, expected)
				}
			}
		}
	}
}

func literalValue(t *testing.T, p *process, l literal, held mask, request int) float64 {
	t.Helper()
	value := func(a action) float64 {
		cached, fetched := l.items(), l.items()
		for number := range p.views {
			if !held.has(number) {
				cached = without(cached, view(number+1))
			}
			if !a.fetch.has(number) {
				fetched = without(fetched, view(number+1))
			}
		}
		return l.cost(cached, fetched, view(request+1)) + p.values[request%len(p.values)][p.with(0, a.keep)]
	}
	if held.has(request) {
		return value(action{keep: held})
	}
	best := math.Inf(1)
	for fetch := range mask(1 << p.views) {
		for keep := range mask(1 << p.views) {
			if fetch&held == 0 && fetch.size() <= 2 && keep&^(held|fetch) == 0 && keep.size() == min(p.slots, (held|fetch).size()) {
				best = min(best, value(action{fetch: fetch, keep: keep}))
			}
		}
	}
	if got := value(p.act(held, request)); got > best+1e-8 {
		t.Fatalf("for view %d in cache %b the policy's action is worth %g, not %g", request, held, got, best)
	}
	return best
}

// A viewer who pans round and round can be fetched for ahead, but only by a scheme that knows the order.
func TestMarkovRequestsBeatIndependentOnes(t *testing.T) {
	const views, count = 12, 2400
	for _, definition := range []scheme.Definition{MDP(), EVEA()} {
		cost := map[string]float64{}
		for _, model := range []string{"independent", "markov"} {
			setup := proxySetup(row(views), 2, []float64{1}, zipf(views, 0), map[string]string{"requests": model})
			setup.Oracle.Requests = func() (iter.Seq[scheme.Request], error) {
				return func(yield func(scheme.Request) bool) {
					for i := 0; i < count && yield(scheme.Request{Item: view(1 + i%views)}); i++ {
						continue
					}
				}, nil
			}
			r := newRig(t, definition, setup)
			for i := range count {
				r.serve(view(1 + i%views))
			}
			figures := figuresOf(r)
			cost[model] = figures["planned_cost"]
			if optimal, solved := figures["optimal_cost"]; solved && math.Abs(optimal-cost[model]) > 0.02 {
				t.Errorf("%s requests cost %g, and the solver said %g", model, cost[model], optimal)
			}
		}
		if cost["markov"] > cost["independent"]-1 {
			t.Errorf("%s: %v", definition.Name, cost)
		}
	}
}

func TestAStoppedSolveClaimsOnlyBounds(t *testing.T) {
	setup := proxySetup(row(8), 4, []float64{1}, zipf(8, 0.8), nil)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	setup.Context = ctx
	figures := figuresOf(newRig(t, MDP(), setup))
	if _, claimed := figures["optimal_cost"]; claimed || figures["cost_lower_bound"] > 3.07105 || figures["cost_upper_bound"] < 3.071 {
		t.Errorf("got %v", figures)
	}
}

func TestMDPRefusesWhatItCannotSolve(t *testing.T) {
	videos, caches := proxySetup(row(4), 2, zipf(2, 0), zipf(4, 0), nil), proxySetup(row(4), 2, zipf(1, 0), zipf(4, 0), nil)
	videos.Catalogue.Videos, caches.Network = 2, st.Setup(caches.Catalogue, 1, 1, 1).Network
	for want, setup := range map[string]scheme.Setup{
		"32 views in 8 slots make 481061536 states": proxySetup(row(32), 8, []float64{1}, zipf(32, 0), nil),
		"65 views are too many":                     proxySetup(row(65), 1, []float64{1}, zipf(65, 0), nil),
		"it solves one segment":                     videos,
		"it solves one cache":                       caches,
	} {
		if _, err := MDP().New(setup); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
