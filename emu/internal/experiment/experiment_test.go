package experiment

import (
	"reflect"
	"slices"
	"testing"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// prepare has rungs of 8 and 0.8 Mbit/s.
func prepare(t *testing.T, set ...string) *Run {
	t.Helper()
	const text = "version: 1\nengine: model\ncontent: {kind: ladder, ladder: [64x32, 32x16], payload: sized, size: [1MB, 100kB]}"
	s, err := scenario.Parse("test", []byte(text), scenario.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	r, err := New(t.Context(), s, Progress{Encoding: func(float64) {}, Solving: func(float64) {}})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestTheRadioChoosesOnlyAmongRungsOfOpenLoopRequests(t *testing.T) {
	for set, want := range map[string]int{
		"workload.rung=radio":                      1,
		"workload.rung=uniform":                    0,
		"workload={rung: radio, arrivals: player}": 0,
	} {
		var item content.Item
		prepare(t, set).ChooseRung(&item, func() unit.Rate { return 7e6 })
		if item.Level != want {
			t.Errorf("%s gives rung %d", set, item.Level)
		}
	}
	var tile content.Item
	prepare(t, "workload.rung=radio", "content.kind=tiles", "content.layers=2").ChooseRung(&tile, func() unit.Rate { return 7e6 })
	if tile.Level != 0 {
		t.Error("the radio chose a tile's layer")
	}
}

func TestAWarmUpHasItsOwnDraws(t *testing.T) {
	r := prepare(t, "warmup=10s", "duration=10s")
	warming := slices.Collect(r.Warmup.Workload.Requests("ue1"))
	if len(warming) == 0 || reflect.DeepEqual(warming, slices.Collect(r.Workload.Requests("ue1"))) {
		t.Errorf("the warm-up's %d requests are those that are measured", len(warming))
	}
}
