package score_test

import (
	"maps"
	"testing"
	"time"

	"github.com/vremu/vremu/emu/internal/score"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

func TestSmallcellCountsOnlyWhatCanBeShownInTime(t *testing.T) {
	definition, _ := score.Lookup("smallcell")
	scorer := definition.New(scheme.Setup{
		SegmentDuration: time.Second, Startup: time.Second, GainOf: func(i content.Item) float64 { return float64(1 + 2*i.Level) },
	})
	add := func(ue string, due time.Duration, level int, status result.Status, took time.Duration) {
		const wait = 10 * time.Millisecond
		scorer.Add(&result.Record{
			UE: ue, Due: due, Item: content.Item{Level: level}, Status: status, Outcome: result.CellHit,
			MTP: took + wait, Stages: result.Stages[time.Duration]{DisplayWait: wait},
		})
	}
	add("both", 0, 0, result.Completed, time.Second)
	add("both", 0, 1, result.Completed, 2*time.Second)
	add("reversed", 0, 1, result.Completed, time.Second)
	add("late-base", 0, 1, result.Completed, time.Second)
	add("reversed", 0, 0, result.Completed, time.Second)
	add("late-base", 0, 0, result.Completed, 2*time.Second+time.Microsecond)
	add("both", time.Second, 0, result.Cancelled, 0) // the same tile again: the earlier base does not serve
	add("both", time.Second, 1, result.Completed, time.Second)
	add("lost", time.Minute, 0, result.Completed, time.Second)
	add("lost", time.Minute, 1, result.Failed, 0)

	got, _ := scorer.Report(&result.Summary{SchemeFigures: map[string]float64{"planned_share": 0.95}})
	want := map[string]float64{
		"asked_gain": 20, "delivered_gain": 9, "delivered_share": 0.45, "declined_share": 0.05, "late_share": 0.2, "orphaned_share": 0.3,
		"timely_hit_ratio": 0.7, "planned_share": 0.95,
	}
	if !maps.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}
