package score

import (
	"math"
	"testing"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/nodes/scheme"
)

func TestMultiviewCostByHand(t *testing.T) {
	definition, _ := Lookup("multiview")
	scorer := definition.New(scheme.Setup{})
	for _, record := range []result.Record{
		{Outcome: result.CellHit},                                      // 2
		{Outcome: result.Synthesised, ComputedAt: "ue", Distance: 3},   // 4.9
		{Outcome: result.Synthesised, ComputedAt: "core", Distance: 2}, // 2.6
		{Outcome: result.FromOrigin},                                   // 12
		{Outcome: result.FromOrigin, ComputedAt: "ue", Distance: 2},    // 14.6
	} {
		record.UE, record.Status = "ue", result.Completed
		scorer.Add(&record)
	}
	scorer.Add(&result.Record{UE: "ue", Status: result.Failed})
	figures, notes := scorer.Report(&result.Summary{Nodes: []result.Node{{Role: "origin", Reads: 3}, {Role: "cell", Reads: 6}}})
	if math.Abs(figures["cost"]-(36.1+3*3)/5) > 1e-12 || figures["two_view_share"] != 0.4 || len(notes) != 2 {
		t.Errorf("got %v and %q", figures, notes)
	}
}
