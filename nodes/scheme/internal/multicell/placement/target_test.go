package placement_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme/internal/lp"
	"github.com/vremu/vremu/nodes/scheme/internal/multicell/placement"
)

// study has the published network: a core and 6x6 cells, with l0 = 100 ms and li = 10 ms. Between cells it takes
// 5 ms, or 2 to 8 ms by distance. Each node has a share of the storage and of the rendering that all tiles need.
func study(tiles int, share float64, byDistance bool) placement.Problem {
	const side, perChunk = 6, 80
	r := rand.New(rand.NewPCG(1, 6))
	p := placement.Problem{Together: perChunk}
	var all placement.Load
	for i := range tiles {
		latitude := 90 - 180*(float64(i%perChunk/10)+0.5)/8
		popularity := math.Pow(float64(1+i/(10*perChunk)), -0.8) * math.Exp(-latitude*latitude/(2*35*35)) * (0.5 + r.Float64())
		load := placement.Load{Storage: unit.Size(20_000 + r.IntN(60_000)), Rendering: time.Duration(1000+r.IntN(2000)) * time.Microsecond}
		p.Tiles = append(p.Tiles, placement.Tile{Load: load, Weight: popularity * (0.5 + r.Float64())})
		all = placement.Load{Storage: all.Storage + load.Storage, Rendering: all.Rendering + load.Rendering}
	}
	for range side*side + 1 {
		p.Nodes = append(p.Nodes,
			placement.Load{Storage: unit.Size(share * float64(all.Storage)), Rendering: time.Duration(share * float64(all.Rendering))})
	}
	for cell := range side * side {
		savings := []float64{100}
		for other := range side * side {
			latency := 5.0
			if byDistance {
				latency = 2 + 6*(math.Hypot(float64(cell/side-other/side), float64(cell%side-other%side))-1)/(5*math.Sqrt2-1)
			}
			savings = append(savings, 110-latency)
		}
		savings[1+cell] = 110
		p.Savings = append(p.Savings, savings)
	}
	return p
}

var byDefault = placement.Limits{Gap: 0.005, Branches: 100}

func BenchmarkTargetTilePlacement(b *testing.B) {
	for _, byDistance := range []bool{false, true} {
		for _, share := range []float64{0.005, 0.05, 0.6} {
			b.Run(fmt.Sprintf("by-distance=%v/share=%g", byDistance, share), func(b *testing.B) {
				p := study(48_000, share, byDistance)
				var s placement.Solution
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				for b.Loop() {
					s = placement.Solve(b.Context(), p, byDefault, func(float64) {})
				}
				runtime.ReadMemStats(&after)
				check(b, p, s)
				// The system's figure is the most that the process has ever had, other benchmarks included.
				memory := unit.Size(min(after.Sys, (after.TotalAlloc-before.TotalAlloc)/uint64(b.N)))
				took := b.Elapsed() / time.Duration(b.N)
				b.ReportMetric(took.Seconds(), "s")
				b.ReportMetric(100*s.Gap(), "gap-%")
				b.ReportMetric(float64(memory)/float64(unit.MB), "MB")
				if took > 30*time.Second || memory > unit.GB || s.Gap() > 0.05 {
					b.Errorf("took %v and %v for a gap of %.2f%%; the target is 30 s, 1 GB and 5%%", took, memory, 100*s.Gap())
				}
			})
		}
	}
}

// CBC's gap is that of its own value to the lower of the two bounds, and 100% if it has found no placement.
func BenchmarkTargetTilePlacementBesideCBC(b *testing.B) {
	testenv.Tool(b, "cbc")
	for _, tiles := range []int{480, 48_000} {
		b.Run(fmt.Sprint(tiles), func(b *testing.B) {
			p := study(tiles, 0.05, false)
			var s placement.Solution
			for b.Loop() {
				s = placement.Solve(b.Context(), p, byDefault, func(float64) {})
			}
			start := time.Now()
			peer := byCBC(b, p, lp.Options{TimeLimit: 10 * time.Second})
			b.ReportMetric(time.Since(start).Seconds(), "cbc-s")
			b.ReportMetric(100*(1-peer.Objective/min(s.Bound, peer.Bound)), "cbc-gap-%")
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s")
			b.ReportMetric(100*s.Gap(), "gap-%")
			if peer.Objective > s.Bound*(1+1e-6) || s.Value > peer.Bound*(1+1e-6) {
				b.Errorf("%g with the bound %g contradicts CBC's %g with the bound %g", s.Value, s.Bound, peer.Objective, peer.Bound)
			}
		})
	}
}
