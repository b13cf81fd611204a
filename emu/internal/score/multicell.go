package score

import (
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

func init() {
	definitions = append(definitions, Definition{
		Name:    "multicell",
		Summary: "the rendering-aware caching study's share of requests supported, and latency saved against the origin",
		Needs:   content.Viewports,
		New:     newMulticell,
	})
}

type multicell struct {
	budget time.Duration
	// trips holds, by a cell's name, its configured round trip to the source of each outcome.
	trips                   map[string]map[result.Outcome]time.Duration
	issued, supported, edge int
	saved, netSaved         float64 // in milliseconds
}

func newMulticell(setup scheme.Setup) Scorer {
	m, network := &multicell{budget: setup.Budget, trips: map[string]map[result.Outcome]time.Duration{}}, setup.Network
	for _, cell := range network.Cells {
		var toPeers time.Duration
		for _, peer := range network.Cells {
			toPeers += network.FetchTime(cell, peer, 0)
		}
		m.trips[network.Nodes[cell].Name] = map[result.Outcome]time.Duration{
			result.CellHit:    0,
			result.PeerHit:    toPeers / time.Duration(max(1, len(network.Cells)-1)),
			result.CoreHit:    network.FetchTime(cell, network.Core, 0),
			result.FromOrigin: network.FetchTime(cell, network.Origin, 0),
		}
	}
	return m
}

func (m *multicell) Add(record *result.Record) {
	m.issued++
	if record.Status != result.Completed {
		return
	}
	if record.MTP <= m.budget {
		m.supported++
	}
	if record.Outcome == result.FromOrigin {
		return
	}
	m.edge++
	trips := m.trips[record.Cell]
	trip := trips[record.Outcome]
	if record.Sources == "cell+core" && record.Outcome == result.PeerHit {
		trip = max(trip, trips[result.CoreHit])
	}
	m.saved += float64(trips[result.FromOrigin]-trip) / float64(time.Millisecond)
	m.netSaved += float64(trips[result.FromOrigin]-record.Stages.Lookup-record.Stages.Fetch) / float64(time.Millisecond)
}

func (m *multicell) Report(*result.Summary) (map[string]float64, []string) {
	if m.issued == 0 {
		return map[string]float64{}, nil
	}
	issued := float64(m.issued)
	figures := map[string]float64{
		"supported_share": float64(m.supported) / issued, "edge_share": float64(m.edge) / issued,
		"latency_saved_ms": m.saved / issued, "net_latency_saved_ms": m.netSaved / issued,
	}
	return figures, []string{
		"supported_share counts the requests shown within the budget, and edge_share those served without the origin",
		"modelled: latency_saved_ms, the configured round trip to the origin less that to a viewport's farthest source; " +
			"net_latency_saved_ms takes off the run's own lookup and fetch stages instead",
	}
}
