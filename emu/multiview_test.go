package emu_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

// study runs a built-in scenario on the model.
func study(t testing.TB, name, scheme string, set ...string) *result.Summary {
	t.Helper()
	s, err := scenario.Load(name, scenario.Options{Set: append([]string{"engine=model", "scheme.name=" + scheme}, set...)})
	if err != nil {
		t.Fatal(err)
	}
	summary, err := emu.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

// oneVideo is the thesis's small case.
func oneVideo(views, slots int, set ...string) []string {
	return append([]string{
		"content.videos=1", fmt.Sprintf("content.views=1x%d", views), fmt.Sprintf("cells.cache=%dMB", 30*slots), "duration=50000s",
	}, set...)
}

// The reference is a mean of four seeds. One run of 50,000 requests has a standard deviation of about 0.002.
func TestPlainLRUOnTheThesisWorkload(t *testing.T) {
	for skew, ratios := range map[string][3]float64{"0": {0.333, 0.474, 0.506}, "0.8": {0.380, 0.527, 0.549}} {
		for i, size := range []string{"150GB", "450GB", "750GB"} {
			t.Run(skew+"/"+size, func(t *testing.T) {
				t.Parallel()
				summary := study(t, "multiview-paper", "lru", "workload.view_zipf="+skew, "cells.cache="+size)
				hits := float64(*summary.HitRatio)
				if math.Abs(hits-ratios[i]) > 0.005 {
					t.Errorf("the hit ratio is %.4f, not %.3f", hits, ratios[i])
				}
				if want := 2 + 13*(1-hits); math.Abs(summary.Score["cost"]-want) > 0.001 {
					t.Errorf("the cost is %.4f, not %.4f", summary.Score["cost"], want)
				}
			})
		}
	}
}

// A cost lies between 2 and 15, so 5000 requests have a standard error below 0.1.
func TestTheMDPsRunCostsWhatItsSolverSays(t *testing.T) {
	summary := study(t, "multiview-paper", "mdp", oneVideo(8, 2, "warmup=1h")...)
	if got := summary.SchemeFigures["optimal_cost"]; math.Abs(got-6.5641) > 0.00005 {
		t.Errorf("the solver says %g", got)
	}
	if got := summary.Score["cost"]; math.Abs(got-6.5641) > 0.25 || summary.Score["two_view_share"] == 0 {
		t.Errorf("the run scores %v", summary.Score)
	}
}

func TestTheScoreCountsFetchesThatAreNotSent(t *testing.T) {
	summary := study(t, "multiview-paper", "evea", "content.videos=50", "cells.cache=18GB", "duration=3000s", "scheme.lookahead=100000")
	missed := 1 - float64(*summary.HitRatio)
	if fetched := summary.Score["fetches_per_request"]; fetched < missed+0.05 {
		t.Errorf("%g fetches for %g misses", fetched, missed)
	}
}

func TestEVEAsPlansAreWhatTheRunScores(t *testing.T) {
	summary := study(t, "multiview-paper", "evea", "content.videos=100", "cells.cache=6GB", "duration=20000s")
	if scored, planned := summary.Score["cost"], summary.SchemeFigures["planned_cost"]; math.Abs(scored-planned) > 0.02 {
		t.Errorf("it scores %g, and planned %g", scored, planned)
	}
	if summary.Outcomes[result.Synthesised].Requests == 0 || summary.Requests.Failed > 0 {
		t.Errorf("got %+v and %+v", summary.Requests, summary.Outcomes)
	}
}

func TestEVEASynthesisesAtTheCoreOfAGrid(t *testing.T) {
	summary := study(t, "quickstart", "evea", "scheme.synthesis=core", "core.cache=2MB", "cells.cache=1MB", "duration=60s")
	for _, node := range summary.Nodes {
		if node.Name == "core" && (node.Jobs == 0 || node.Evictions == 0) || summary.Requests.Failed > 0 {
			t.Errorf("got %+v and %+v", node, summary.Requests)
		}
	}
}

func TestAWalkKeepsViewPopularityAndHelpsAMarkovPolicy(t *testing.T) {
	walk := oneVideo(8, 2, "ues.per_cell=1", "workload.rate=360/h", "duration=200000s", "workload.view_walk=90%")
	independent := study(t, "multiview-paper", "mdp", walk...).SchemeFigures["planned_cost"]
	markov := study(t, "multiview-paper", "mdp", append(walk, "scheme.requests=markov")...).SchemeFigures
	// The best fixed cache costs the same in any order, as long as the shares hold.
	if math.Abs(independent-6.5641) > 0.4 || markov["planned_cost"] > independent-0.5 ||
		math.Abs(markov["planned_cost"]-markov["optimal_cost"]) > 0.15 {
		t.Errorf("the independent policy costs %g, and the Markov one %v", independent, markov)
	}
}

// studyWithin times a scheme beside lru.
func studyWithin(b *testing.B, limit time.Duration, scheme string, set ...string) *result.Summary {
	b.Helper()
	start := time.Now()
	study(b, "multiview-paper", "lru", set...)
	baseline := time.Since(start)
	summary := study(b, "multiview-paper", scheme, set...)
	took := time.Since(start) - baseline
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(took.Seconds(), "s")
	b.ReportMetric(baseline.Seconds(), "lru-s")
	if took > limit {
		b.Errorf("%s took %s, beside %s for lru; the target is %s", scheme, took, baseline, limit)
	}
	return summary
}

func BenchmarkTargetEVEA(b *testing.B) {
	if issued := studyWithin(b, 5*time.Second, "evea").Requests.Issued; issued < 50_000 {
		b.Errorf("only %d requests were issued", issued)
	}
}

func BenchmarkTargetMDP(b *testing.B) {
	for name, set := range map[string]string{"zipf": "workload.view_zipf=0.8", "uniform": "workload.view_zipf=0"} {
		b.Run(name, func(b *testing.B) {
			if figures := studyWithin(b, 10*time.Second, "mdp", oneVideo(16, 4, set)...).SchemeFigures; figures["optimal_cost"] == 0 {
				b.Errorf("it did not converge: %v", figures)
			}
		})
	}
}
