package score

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/vremu/vremu/emu/result"
)

func TestMulticellScore(t *testing.T) {
	const ms = time.Millisecond
	m := &multicell{budget: 20 * ms, trips: map[string]map[result.Outcome]time.Duration{
		"a": {result.PeerHit: 4 * ms, result.CoreHit: 10 * ms, result.FromOrigin: 50 * ms},
	}}
	for _, record := range []result.Record{
		{Status: result.Failed},
		{Status: result.Completed, Outcome: result.FromOrigin, MTP: 60 * ms},
		{Status: result.Completed, Outcome: result.CellHit, MTP: 20 * ms},
		{Status: result.Completed, Outcome: result.PeerHit, MTP: 19 * ms, Stages: result.Stages[time.Duration]{Lookup: 2 * ms, Fetch: 3 * ms}},
		{Status: result.Completed, Outcome: result.PeerHit, MTP: 21 * ms, Sources: "cell+core"},
	} {
		record.Cell = "a"
		m.Add(&record)
	}
	got, _ := m.Report(nil)
	want := map[string]float64{
		"supported_share": 2.0 / 5, "edge_share": 3.0 / 5, "latency_saved_ms": (50 + 46 + 40) / 5.0, "net_latency_saved_ms": (50 + 45 + 50) / 5.0,
	}
	if difference := cmp.Diff(want, got); difference != "" {
		t.Error(difference)
	}
}
