package score

import (
	"fmt"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

var (
	viewMissCost     = scheme.FloatSetting("miss_cost", "the cost of a request that waits for the origin", 10, 0, 1e6)
	viewFetchCost    = scheme.FloatSetting("fetch_cost", "the cost of a view from the origin", 3, 0, 1e6)
	viewSendCost     = scheme.FloatSetting("send_cost", "the cost of a view to the UE", 2, 0, 1e6)
	viewDistanceCost = scheme.FloatSetting("synthesis_cost", "the cost of each step between two references", 0.3, 0, 1e6)
)

func init() {
	definitions = append(definitions, Definition{
		Name:    "multiview",
		Summary: "the multi-view proxy's cost of misses, fetches, sent views and synthesis",
		Needs:   content.Synthesis,
		Options: []scheme.Option{viewMissCost.Option, viewFetchCost.Option, viewSendCost.Option, viewDistanceCost.Option},
		New:     func(setup scheme.Setup) Scorer { return &multiview{setup: setup} },
	})
}

// multiview is Eq. 2.1 of the thesis, over the completed requests.
type multiview struct {
	setup                                     scheme.Setup
	completed, other, misses, pairs, distance int
}

func (m *multiview) Add(record *result.Record) {
	if record.Status != result.Completed {
		m.other++
		return
	}
	m.completed++
	m.distance += record.Distance
	if record.Outcome == result.FromOrigin {
		m.misses++
	}
	if record.ComputedAt == record.UE {
		m.pairs++
	}
}

func (m *multiview) Report(summary *result.Summary) (map[string]float64, []string) {
	if m.completed == 0 {
		return nil, []string{"no request completed, so there is no cost"}
	}
	fetched := 0
	for _, node := range summary.Nodes {
		if node.Role == string(scheme.Origin) {
			fetched += node.Reads
		}
	}
	each := func(count int) float64 { return float64(count) / float64(m.completed) }
	miss, fetch := viewMissCost.In(m.setup)*each(m.misses), viewFetchCost.In(m.setup)*each(fetched)
	send, synthesis := viewSendCost.In(m.setup)*each(m.completed+m.pairs), viewDistanceCost.In(m.setup)*each(m.distance)
	notes := []string{"modelled: cost is per completed request, and a miss is any request that waited for the origin"}
	if m.other > 0 {
		notes = append(notes, fmt.Sprintf("%d requests did not complete: only their fetches are in the cost", m.other))
	}
	return map[string]float64{
		"cost": miss + fetch + send + synthesis, "miss_cost": miss, "fetch_cost": fetch, "send_cost": send, "synthesis_cost": synthesis,
		"fetches_per_request": each(fetched), "two_view_share": each(m.pairs),
	}, notes
}
