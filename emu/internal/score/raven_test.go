package score

import (
	"maps"
	"testing"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

func TestRAVENFiguresByHand(t *testing.T) {
	definition, _ := Lookup("raven")
	scorer := definition.New(scheme.Setup{
		Catalogue: content.Catalogue{Levels: make([]content.Resolution, 2)}, Ladder: []unit.Rate{5e6, 0.4e6},
	})
	for _, record := range []result.Record{
		{Outcome: result.Transcoded, ComputedAt: "own"}, {Outcome: result.Transcoded, ComputedAt: "other"},
		{Outcome: result.PeerHit}, {Outcome: result.FromOrigin},
	} {
		record.Cell, record.Status = "own", result.Completed
		scorer.Add(&record)
	}
	scorer.Add(&result.Record{Status: result.Failed, Item: content.Item{Level: 1}})
	got, _ := scorer.Report(&result.Summary{
		BackhaulBytes: 2 * unit.GB, UEs: []result.UE{{Achievable: 0.39, UplinkAchievable: 1}, {Achievable: 0.4, UplinkAchievable: 1}},
	})
	want := map[string]float64{
		"delivered_hit_ratio": 0.75, "access_delay_ms": 60, "origin_gb": 2, "delivered_share": 0.8,
		"rung_0_share": 0.8, "rung_1_share": 0.2, "outage_share": 0.5,
	}
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
