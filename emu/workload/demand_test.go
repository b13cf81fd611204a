package workload

import (
	"math"
	"slices"
	"testing"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// Two videos have 2/3 and 1/3 of the viewings, and so have their first and second segments of the requests.
func TestDemand(t *testing.T) {
	const (
		ladder = "content={kind: ladder, ladder: [64x32, 32x16], segment_duration: 250ms}"
		tiles  = "content={kind: tiles, tiles: 1x2, layers: 2, segment_duration: 250ms}"
	)
	scenes := [][]float64{{0.9, 0.3}, {0.5, 0.1}}
	for _, test := range []struct {
		set  []string
		item content.Item
		want float64
	}{
		{[]string{"content.views=2x2", "workload.view_zipf=1", "workload.rate=9/s"}, content.Item{Row: 1}, 4 * (1.0 / 3) / (25.0 / 12)},
		{[]string{ladder, "workload.rate=9/s"}, content.Item{Video: 1, Level: 1}, 2.0 / 2},
		{[]string{ladder, "workload.arrivals=pose"}, content.Item{}, 4 * 4.0 / 9 / 2},
		{[]string{tiles, "workload.arrivals=pose"}, content.Item{Video: 1, Segment: 1, Column: 1}, 10 * 0.1},
		{[]string{tiles, "workload.arrivals=gop"}, content.Item{Level: 1}, 4 * 4.0 / 9 * 0.9},
	} {
		w := workloadOf(t, append(test.set, "content.videos=2", "content.segments=2", "workload.zipf=1", "workload.continue=0.5")...)
		if got := w.Demand(scenes)(test.item); math.Abs(got-test.want) > 1e-12 {
			t.Errorf("%s: %+v is needed %g times a second, not %g", test.set, test.item, got, test.want)
		}
	}
}

func TestEveryRungIsDrawnAlike(t *testing.T) {
	all := requests(t, "ue1", "content.kind=ladder", "duration=300s", "workload.continue=0")
	var byRung [3]int
	for _, request := range all {
		byRung[request.Item.Level]++
	}
	for _, count := range byRung {
		within(t, "one rung of 3", count, len(all), 1.0/3)
	}
}

func TestLadder(t *testing.T) {
	sizeOf := func(item content.Item) unit.Size { return []unit.Size{10 * unit.KB, unit.KB}[item.Level] }
	for keys, want := range map[string][]unit.Rate{
		"frame_rate: 25Hz": {2e6, 2e5},
		"payload: sized, size: [10kB, 1kB], segment_duration: 2s": {4e4, 4e3},
		"bitrates: [3Mbit/s, 1Mbit/s]":                            {3e6, 1e6},
	} {
		s, err := scenario.Parse("test", []byte("version: 1\ncontent: {kind: ladder, ladder: [64x32, 32x16], "+keys+"}"), scenario.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := Ladder(s.Content, sizeOf); !slices.Equal(got, want) {
			t.Errorf("%s gives %v, not %v", keys, got, want)
		}
	}
}
