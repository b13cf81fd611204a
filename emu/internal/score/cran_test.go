package score

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

func TestCranScore(t *testing.T) {
	definition, _ := Lookup("cran")
	scorer := definition.New(scheme.Setup{Network: &scheme.Network{Nodes: []scheme.Node{{Processors: 1}}}, SegmentDuration: time.Second})
	later := content.Item{Segment: 1}
	records := []result.Record{
		{Outcome: result.CellHit, MTP: 10 * time.Millisecond},
		{Outcome: result.CoreHit, MTP: 30 * time.Millisecond},
		{Outcome: result.PeerHit, Item: later, MTP: time.Second},
		{Outcome: result.FromOrigin, Item: later, MTP: 1500 * time.Millisecond},
	}
	for _, sources := range []string{"core+core", "cell+cell", "cell+core", "cell+core"} {
		records = append(records, result.Record{Outcome: result.Synthesised, Sources: sources, Item: later, Distance: 2})
	}
	for _, record := range records {
		record.Status, record.Stages.Compute = result.Completed, 10*time.Millisecond
		scorer.Add(&record)
	}
	scorer.Add(&result.Record{Status: result.Failed})
	scorer.Add(&result.Record{Status: result.Cancelled})

	// 20 requests and 8 syntheses a second, at a server that does 100. Two viewings share 1.5 s of stalls.
	got, _ := scorer.Report(&result.Summary{Seconds: 0.5, BackhaulBytes: 500 * unit.MB})
	want := map[string]float64{
		"own_cell": 1, "core": 1, "other_cell": 1, "origin": 1,
		"synthesis_core_core": 1, "synthesis_cell_cell": 1, "synthesis_core_cell": 2,
		"backhaul_gb": 0.5, "quality_db": 41.9, "qoe": 41.9 - 8*0.75 - 10*0.02,
		"formula_synthesis_ms": 100, "formula_latency_ms": (100 + 4*100) / 8.0, "formula_latency_mm1_ms": (100 + 4*12.5) / 8,
	}
	if difference := cmp.Diff(want, got, cmpopts.EquateApprox(1e-12, 0)); difference != "" {
		t.Error(difference)
	}
	got, notes := scorer.Report(&result.Summary{Seconds: 0.05})
	if _, given := got["formula_latency_ms"]; given || !strings.Contains(notes[1], "Eq. 4") {
		t.Errorf("with an overloaded core: %v %v", got, notes)
	}
}
