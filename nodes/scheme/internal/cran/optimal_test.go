package cran

import (
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

// literalLatency tries the seven events in turn, for each request. A synthesis takes 5 ms.
func literalLatency(c content.Catalogue, reach int, requests []scheme.Request, holds func(scheme.NodeID, content.Item) bool) (ms float64, hits int) {
	anywhere := func(v content.Item) bool { return holds(st.Core, v) || holds(st.Cell, v) || holds(st.Peer, v) }
	for _, r := range requests {
		best := 50.0
		offer := func(open bool, latency float64) {
			if open {
				best = min(best, latency)
			}
		}
		offer(holds(r.Cell, r.Item), 0)
		offer(holds(st.Core, r.Item), 5)
		offer(anywhere(r.Item), 10)
		for _, pair := range c.Pairs(r.Item, reach) {
			offer(holds(st.Core, pair.Before) && holds(st.Core, pair.After), 10)
			offer(anywhere(pair.Before) && anywhere(pair.After), 15)
		}
		ms += best
		if best < 50 {
			hits++
		}
	}
	return ms, hits
}

func TestOptimalMatchesEnumeration(t *testing.T) {
	testenv.Tool(t, "cbc")
	for round := range 8 {
		c, reach := []content.Catalogue{grid(1, 1, 8, round < 4), grid(1, 3, 3, round < 4)}[round%2], 2+round/2%2
		requests := st.Requests(c, uint64(round), 14)
		least, mostHits, views := math.Inf(1), 0, c.Rows*c.Columns
		for code := range views * views * views * views {
			slots := [4]int{code % views, code / views % views, code / views / views % views, code / views / views / views}
			if slots[0] >= slots[1] {
				continue
			}
			ms, hits := literalLatency(c, reach, requests, func(node scheme.NodeID, v content.Item) bool {
				number := v.Row*c.Columns + v.Column
				return slots[node] == number || node == st.Core && slots[0] == number
			})
			least, mostHits = min(least, ms), max(mostHits, hits)
		}
		setup := foreseeing(st.Setup(c, 2, 1, 1), requests)
		setup.Settings = map[string]string{"range": strconv.Itoa(reach)}
		solved, err := solve(setup)
		if err != nil {
			t.Fatal(err)
		}
		got, hits := literalLatency(c, reach, requests, func(node scheme.NodeID, v content.Item) bool {
			return slices.Contains(solved.Placement(node), v)
		})
		if figures, _ := solved.Report(); got != least || figures["proven"] != 1 || figures["planned_latency_ms"] != least/14 {
			t.Errorf("round %d: %g ms and %v, want %g ms", round, got, figures, least)
		}
		if latency, hits := newProblem(setup, slices.Values(requests)).bound(); latency > least+1e-9 || hits < float64(mostHits)-1e-9 {
			t.Errorf("round %d: the bounds %g ms and %g hits are broken by %g and %d", round, latency, hits, least, mostHits)
		}
		for _, step := range st.Replay(t, Optimal(), setup, requests) {
			if step.Made().Node != st.Origin {
				hits--
			}
		}
		if hits != 0 {
			t.Errorf("round %d: the run had %d fewer hits than planned", round, hits)
		}
	}
}

func TestWithoutAProofNothingIsCalledOptimal(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for want, c := range map[string]content.Catalogue{"coinor-cbc": grid(1, 6, 18, true), "too many for CBC": grid(8, 32, 32, true)} {
		solved, err := solve(foreseeing(st.Setup(c, 10, 5, 5), st.Requests(c, 1, 4000)))
		if err != nil {
			t.Fatal(err)
		}
		figures, notes := solved.Report()
		if figures["proven"] != 0 || !strings.Contains(notes[0], "NOT proven") || !strings.Contains(notes[0], want) ||
			figures["latency_bound_ms"] >= figures["planned_latency_ms"] || figures["hit_ratio_bound"] < figures["planned_hit_ratio"] {
			t.Errorf("%v %v", figures, notes)
		}
	}
}

func foreseeing(setup scheme.Setup, requests []scheme.Request) scheme.Setup {
	setup.Oracle.Requests = func() (iter.Seq[scheme.Request], error) { return slices.Values(requests), nil }
	return setup
}

func TestThePlacementIgnoresTheWarmUp(t *testing.T) {
	early, later := scheme.Request{Cell: st.Cell, Time: -1}, scheme.Request{Cell: st.Cell, Item: content.Item{Video: 1}}
	solved, err := solve(foreseeing(st.Setup(grid(2, 1, 1, false), 0, 1, 0), []scheme.Request{early, early, later}))
	if err != nil {
		t.Fatal(err)
	}
	if got := solved.Placement(st.Cell); !slices.Equal(got, []content.Item{later.Item}) {
		t.Errorf("the cell holds %v", got)
	}
}
