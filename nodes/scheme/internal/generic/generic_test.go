package generic

import (
	"testing"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/internal/schemetest"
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
		"none ignores caches": {None(), "", reports{st.Holding(st.Cell, wanted)}, "cell < core < origin:0.0.0"},
		"own cell first":      {LRU(), "", reports{st.Holding(st.Cell, wanted), st.Holding(st.Core, wanted)}, "cell:0.0.0"},
		"then the core":       {LRU(), "", reports{st.Holding(st.Peer, wanted), st.Holding(st.Core, wanted)}, "cell+ < core:0.0.0"},
		"then a peer":         {SynthesisLFU(), "2", reports{st.Holding(st.Peer, wanted), st.Holding(st.Core, left, right)}, "cell+ < peer:0.0.0"},
		"lfu never computes":  {LFU(), "", reports{st.Holding(st.Core, left, right)}, fromOrigin},
		"across the seam":     {SynthesisLFU(), "2", reports{st.Holding(st.Core, left), st.Holding(st.Peer, left, right)}, "cell < core synthesise(core:0.7.0, peer:0.1.0)"},
		"in a column":         {SynthesisLFU(), "2", reports{st.Holding(st.Cell, view(1, 0), view(2, 0))}, "cell < core synthesise(cell:2.0.0, cell:1.0.0)"},
		"not round a corner":  {SynthesisLFU(), "2", reports{st.Holding(st.Core, left, view(1, 0))}, fromOrigin},
		"out of range":        {SynthesisLFU(), "2", reports{st.Holding(st.Core, left, view(0, 2))}, fromOrigin},
		"in range":            {SynthesisLFU(), "3", reports{st.Holding(st.Core, left, view(0, 2))}, "cell < core synthesise(core:0.7.0, core:0.2.0)"},
		"closest pair":        {SynthesisLFU(), "4", reports{st.Holding(st.Core, left, view(0, 2)), st.Holding(st.Peer, right)}, "cell < core synthesise(core:0.7.0, peer:0.1.0)"},
		"90 ms beats 100":     {SynthesisLFU(), "2", reports{st.Holding(st.Core, left, right), backlog(8)}, "cell < core synthesise(core:0.7.0, core:0.1.0)"},
		"100 ms does not":     {SynthesisLFU(), "2", reports{st.Holding(st.Core, left, right), backlog(9)}, fromOrigin},
	} {
		setup := scheme.Setup{Catalogue: grid, Settings: map[string]string{"range": test.reach}}
		if got := st.Plan(t, test.scheme, setup, wanted, test.reports...); got != test.want {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}
