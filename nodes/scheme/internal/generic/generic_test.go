package generic

import (
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

func TestOrderOfService(t *testing.T) {
	grid := content.Catalogue{Kind: content.Views, Videos: 1, Segments: 1, Rows: 3, Columns: 8, Wrap: true, Levels: make([]content.Resolution, 1)}
	view := func(row, column int) content.Item { return content.Item{Row: row, Column: column} }
	wanted, left, right := view(0, 0), view(0, 7), view(0, 1)
	backlog := func(jobs int) scheme.Report {
		return scheme.Report{Node: st.Core, Load: &scheme.Load{Jobs: jobs, Cost: map[scheme.Operation]time.Duration{scheme.OpSynthesise: 10 * time.Millisecond}}}
	}
	const fromOrigin = "cell+ < core+ < origin:0.0.0"
	type reports = []scheme.Report
	for name, test := range map[string]struct {
		scheme  scheme.Definition
		reach   string
		reports reports
		want    string
	}{
		"none ignores caches":  {None(), "2", reports{st.Holding(st.Cell, wanted)}, "cell < core < origin:0.0.0"},
		"own cell first":       {LRU(), "2", reports{st.Holding(st.Cell, wanted), st.Holding(st.Core, wanted)}, "cell:0.0.0"},
		"then the core":        {LRU(), "2", reports{st.Holding(st.Peer, wanted), st.Holding(st.Core, wanted)}, "cell+ < core:0.0.0"},
		"then a peer":          {SynthesisLFU(), "2", reports{st.Holding(st.Peer, wanted), st.Holding(st.Core, left, right)}, "cell+ < peer:0.0.0"},
		"lfu never computes":   {LFU(), "2", reports{st.Holding(st.Core, left, right)}, fromOrigin},
		"across the seam":      {SynthesisLFU(), "2", reports{st.Holding(st.Core, left), st.Holding(st.Peer, left, right)}, "cell < core synthesise(core:0.7.0, peer:0.1.0)"},
		"in a column":          {SynthesisLFU(), "2", reports{st.Holding(st.Cell, view(1, 0), view(2, 0))}, "cell < core synthesise(cell:2.0.0, cell:1.0.0)"},
		"not round a corner":   {SynthesisLFU(), "2", reports{st.Holding(st.Core, left, view(1, 0))}, fromOrigin},
		"out of range":         {SynthesisLFU(), "2", reports{st.Holding(st.Core, left, view(0, 2))}, fromOrigin},
		"in range":             {SynthesisLFU(), "3", reports{st.Holding(st.Core, left, view(0, 2))}, "cell < core synthesise(core:0.7.0, core:0.2.0)"},
		"closest pair":         {SynthesisLFU(), "4", reports{st.Holding(st.Core, left, view(0, 2)), st.Holding(st.Peer, right)}, "cell < core synthesise(core:0.7.0, peer:0.1.0)"},
		"quicker of two pairs": {SynthesisLFU(), "2", reports{st.Holding(st.Peer, left, right), st.Holding(st.Core, view(1, 0), view(2, 0))}, "cell < core synthesise(core:2.0.0, core:1.0.0)"},
		"90 ms beats 100":      {SynthesisLFU(), "2", reports{st.Holding(st.Core, left, right), backlog(8)}, "cell < core synthesise(core:0.7.0, core:0.1.0)"},
		"100 ms does not":      {SynthesisLFU(), "2", reports{st.Holding(st.Core, left, right), backlog(9)}, fromOrigin},
	} {
		setup := st.Setup(grid, 9, 9, 9)
		if test.reach != "2" {
			setup.Settings = map[string]string{"range": test.reach}
		}
		if got := st.Plan(t, test.scheme, setup, scheme.Request{Item: wanted}, test.reports...); got != test.want {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

func TestAnyPolicyTakesAnyMechanism(t *testing.T) {
	line := content.Catalogue{Kind: content.Views, Videos: 1, Segments: 1, Rows: 1, Columns: 8, Levels: make([]content.Resolution, 1)}
	ladder := content.Catalogue{Kind: content.Ladder, Videos: 1, Segments: 1, Rows: 1, Columns: 1, Levels: make([]content.Resolution, 3)}
	view, rung := content.Item{Column: 1}, content.Item{Level: 2}
	pair := []scheme.Report{st.Holding(st.Core, content.Item{}, content.Item{Column: 2})}
	rungs := []scheme.Report{st.Holding(st.Cell, content.Item{}), st.Holding(st.Peer, content.Item{Level: 1})}
	slow := func(node scheme.NodeID) scheme.Report {
		return scheme.Report{Node: node, Load: &scheme.Load{Cost: map[scheme.Operation]time.Duration{scheme.OpTranscode: time.Second}}}
	}
	for _, test := range []struct {
		catalogue  content.Catalogue
		key, value string
		item       content.Item
		reports    []scheme.Report
		want       string
	}{
		{line, "synthesis", "off", view, pair, "cell+ < core+ < origin:0.1.0"},
		{line, "synthesis", "core", view, pair, "cell < core synthesise(core:0.0.0, core:0.2.0)"},
		{line, "synthesis", "ue", view, pair, "ue synthesise(cell < core:0.0.0, cell < core:0.2.0)"},
		{line, "copy", "false", content.Item{}, pair, "cell < core:0.0.0"},
		{ladder, "transcoding", "false", rung, rungs, "cell+ < core+ < origin:0.0.2"},
		{ladder, "transcoding", "true", rung, rungs, "cell+ transcode(peer:0.0.1)"},
		{ladder, "transcoding", "true", rung, append(rungs, slow(st.Cell)), "cell+ < peer transcode(peer:0.0.1)"},
		{ladder, "transcoding", "true", rung, append(rungs, slow(st.Cell), slow(st.Peer), slow(st.Core)), "cell+ < core+ < origin:0.0.2"},
	} {
		for _, definition := range []scheme.Definition{LRU(), LFU(), FIFO(), Sieve(), S3FIFO(), GDSF(), Belady()} {
			setup := st.Setup(test.catalogue, 9, 9, 9)
			setup.Settings = map[string]string{test.key: test.value}
			if got := st.Plan(t, definition, setup, scheme.Request{Item: test.item}, test.reports...); got != test.want {
				t.Errorf("%s with %s %s: got %q, want %q", definition.Name, test.key, test.value, got, test.want)
			}
		}
	}
	if _, err := LRU().New(scheme.Setup{Catalogue: ladder, Settings: map[string]string{"synthesis": "ue"}}); err == nil {
		t.Error("synthesis was accepted on a ladder")
	}
}

func TestALoneCachingCellSendsAPairWithoutAskingTheCore(t *testing.T) {
	setup := st.Setup(content.Catalogue{Kind: content.Views, Rows: 1, Columns: 8}, 0, 2, 0)
	known := scheme.NewKnowledge(st.Cell, setup.Network)
	known.Apply(st.Holding(st.Cell, content.Item{}, content.Item{Column: 3}))
	proxy := Cooperative(setup, Routing{Synthesis: AtUE, Range: 3}, plain(cache.NewLRU)).Agent(known)
	plan := proxy.Plan(scheme.Request{UE: st.UE, Cell: st.Cell, Item: content.Item{Column: 1}})
	if got := st.Describe(plan.Deliver, setup.Network); got != "ue synthesise(cell:0.0.0, cell:0.3.0)" {
		t.Error(got)
	}
}

func TestSynthesisFindsTheClosestOfAllPairs(t *testing.T) {
	source := random.Stream(1, "pairs")
	for range 2000 {
		grid := content.Catalogue{Kind: content.Views, Rows: 1 + source.IntN(12), Columns: 1 + source.IntN(12), Wrap: source.IntN(2) == 0}
		draw := func() content.Item {
			return content.Item{Row: source.IntN(grid.Rows), Column: source.IntN(grid.Columns)}
		}
		setup, reach, wanted := st.Setup(grid, 1, 1, 1), 2+source.IntN(9), draw()
		known := scheme.NewKnowledge(st.Core, setup.Network)
		for range 40 {
			if view := draw(); view != wanted {
				known.Apply(st.Holding(st.Peer, view))
			}
		}
		want, got := 0, 0
		for _, pair := range slices.Backward(grid.Pairs(wanted, reach)) {
			if known.Holds(st.Peer, pair.Before) && known.Holds(st.Peer, pair.After) {
				want = pair.Distance
			}
		}
		core := Cooperative(setup, Routing{Synthesis: AtCore, Range: reach}, plain(cache.NewLRU)).Agent(known)
		if made := core.Plan(scheme.Request{Cell: st.Cell, Item: wanted}).Deliver.Made(); made.Op == scheme.OpSynthesise {
			got = grid.Distance(made.Inputs[0].Item, wanted, made.Inputs[1].Item)
		}
		if got != want {
			t.Fatalf("%+v, range %d, %v: distance %d, want %d", grid, reach, wanted, got, want)
		}
		before, after, found := ClosestPair(Axes(grid), wanted, reach, func(view content.Item) bool { return known.Holds(st.Peer, view) })
		if found != (want > 0) || found && grid.Distance(before, wanted, after) != want {
			t.Fatalf("%+v, range %d, %v: ClosestPair gives %v and %v, want a distance of %d", grid, reach, wanted, before, after, want)
		}
	}
}

// With one cache of equal items Belady's rule is optimal, wherever that cache stands and whatever the ties in time.
func TestBeladyBeatsEveryPolicyOnOneCache(t *testing.T) {
	grid := content.Catalogue{Kind: content.Views, Videos: 20, Segments: 1, Rows: 1, Columns: 1, Levels: make([]content.Resolution, 1)}
	requests := st.Requests(grid, 1, 1000)
	for i := range requests {
		requests[i].Cell, requests[i].Time = st.Cell, time.Duration(i/50)
	}
	for _, slots := range [][2]int{{5, 0}, {0, 5}} {
		misses := func(definition scheme.Definition) (count int) {
			for _, step := range st.Replay(t, definition, st.Setup(grid, slots[0], slots[1], 0), requests) {
				if step.Made().Node == st.Origin {
					count++
				}
			}
			return count
		}
		fewest := misses(Belady())
		for _, definition := range []scheme.Definition{LRU(), LFU(), FIFO(), Sieve(), S3FIFO(), GDSF()} {
			if got := misses(definition); got <= fewest {
				t.Errorf("%v: %s has %d misses, and belady %d", slots, definition.Name, got, fewest)
			}
		}
	}
}

func TestEveryPolicyServesViewports(t *testing.T) {
	tiles := content.Catalogue{Kind: content.Tiles, Videos: 3, Segments: 1, Rows: 1, Columns: 6, Levels: make([]content.Resolution, 1)}
	requests := st.Requests(tiles, 1, 200)
	for _, definition := range []scheme.Definition{LRU(), LFU(), FIFO(), Sieve(), S3FIFO(), GDSF(), Belady()} {
		for _, step := range st.Replay(t, definition, st.Setup(tiles, 6, 3, 3), requests) {
			if step.Op != scheme.OpRender || len(step.Inputs) != 2 {
				t.Fatalf("%s: %+v", definition.Name, step)
			}
		}
	}
}

func TestTheUERendersIfItsCellCannot(t *testing.T) {
	setup := st.Setup(content.Catalogue{Kind: content.Tiles, Videos: 1, Segments: 1, Rows: 1, Columns: 2, Levels: make([]content.Resolution, 1)}, 0, 2, 0)
	setup.Network.Nodes[st.Cell].Processors = 0
	tiles := []content.Item{{}, {Column: 1}}
	if got := st.Plan(t, LRU(), setup, scheme.Request{Tiles: tiles}, st.Holding(st.Cell, tiles...)); got != "cell:0.0.0; cell:0.1.0" {
		t.Error(got)
	}
}

func TestFiguresLeaveOutTheWarmUpAndSecondPlans(t *testing.T) {
	if !Counted(scheme.Request{}) || Counted(scheme.Request{Time: -1}) || Counted(scheme.Request{Attempt: 1}) {
		t.Error("only a first plan at time 0 or later should count")
	}
}
