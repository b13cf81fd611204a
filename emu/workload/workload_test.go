package workload

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

func workloadOf(t *testing.T, set ...string) *Workload {
	t.Helper()
	s, err := scenario.Parse("test", []byte("version: 1\n"), scenario.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	w, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func requests(t *testing.T, ue string, set ...string) []Request {
	t.Helper()
	return slices.Collect(workloadOf(t, set...).Requests(ue))
}

// within checks a share against its expectation, to four standard errors.
func within(t *testing.T, what string, count, total int, want float64) {
	t.Helper()
	if got := float64(count) / float64(total); math.Abs(got-want) > 4*math.Sqrt(want*(1-want)/float64(total)) {
		t.Errorf("%s: %.4f, want %.4f", what, got, want)
	}
}

func TestPoissonZipfAndMarkov(t *testing.T) {
	all := requests(t, "ue1", "duration=1000s", "workload.rate=50/s", "workload.zipf=1", "workload.continue=0.6",
		"content.videos=3", "content.segments=1000")
	if math.Abs(float64(len(all))-50_000) > 4*math.Sqrt(50_000) {
		t.Errorf("%d requests, want about 50000", len(all))
	}
	var longGaps, continued, starts, firstVideo, firstView int
	for i := 1; i < len(all); i++ {
		item, previous := all[i].Item, all[i-1].Item
		if all[i].Due-all[i-1].Due > 20*time.Millisecond {
			longGaps++
		}
		if item.Row == 0 && item.Column == 0 {
			firstView++
		}
		switch {
		case item.Video == previous.Video && item.Segment == previous.Segment+1:
			continued++
		case item.Segment != 0:
			t.Fatalf("%v follows %v", item, previous)
		case item.Video == 0:
			firstVideo++
			fallthrough
		default:
			starts++
		}
	}
	within(t, "gaps above the mean", longGaps, len(all), math.Exp(-1))
	within(t, "next segment", continued, len(all), 0.6)
	within(t, "most popular video", firstVideo, starts, 1/(1+1.0/2+1.0/3))
	within(t, "one view of 24", firstView, len(all), 1.0/24)
}

func TestRequestsDependOnlyOnSeedAndName(t *testing.T) {
	for _, arrivals := range []string{"workload.arrivals=poisson", "workload.arrivals=pose"} {
		base := requests(t, "ue1", arrivals)
		if len(base) == 0 || !reflect.DeepEqual(base, requests(t, "ue1", arrivals, "ues.per_cell=9", "scheme.name=none")) {
			t.Errorf("%s: other UEs or the scheme changed the requests", arrivals)
		}
		if reflect.DeepEqual(base, requests(t, "ue2", arrivals)) || reflect.DeepEqual(base, requests(t, "ue1", arrivals, "seed=2")) {
			t.Errorf("%s: the name or the seed made no difference", arrivals)
		}
	}
}

func TestPosesAskOnlyForWhatChanged(t *testing.T) {
	all := requests(t, "ue1", "workload.arrivals=pose", "workload.rate=100Hz", "duration=100s")
	turns := 0
	for i := 1; i < len(all); i++ {
		item, previous := all[i].Item, all[i-1].Item
		step := (item.Column - previous.Column + 8) % 8
		if item == previous || (all[i].Due-all[0].Due)%(10*time.Millisecond) != 0 || step > 1 && step < 7 {
			t.Fatalf("%+v follows %+v", all[i], all[i-1])
		}
		turns += min(step, 1)
	}
	if turns < 30 || len(all) < 100 {
		t.Errorf("%d requests and %d turns in 100 s", len(all), turns)
	}
}

func TestRungFor(t *testing.T) {
	for available, want := range map[unit.Rate]int{9: 0, 8: 0, 7: 1, 2: 2, 0: 2} {
		if got := RungFor(available, []unit.Rate{8, 4, 2}); got != want {
			t.Errorf("RungFor(%v) = %d, want %d", available, got, want)
		}
	}
}

func TestUEsTakeRecordedViewersInTurnAndAskForEveryLayer(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "heads.csv")
	if err := os.WriteFile(trace, []byte("who,t,yaw,pitch\na,0,45,0\na,9,45,0\nb,0,-135,0\nb,9,-135,0\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for ue, column := range map[string]int{"ue1": 2, "ue2": 0, "ue3": 2} {
		all := requests(t, ue, "content={kind: tiles, tiles: 1x4, layers: 2, fov: 60deg}", "workload={arrivals: pose, rate: 10Hz}",
			"workload.head="+trace, `workload.head_columns="viewer=who, time_s=t, yaw_deg=yaw, pitch_deg=pitch"`)
		base := all[0].Item
		base.Column = column
		enhancement := base
		enhancement.Level = 1
		if len(all) != 100 || !slices.Equal(all[0].Tiles, []content.Item{base, enhancement}) {
			t.Errorf("%s made %d requests, the first for %v", ue, len(all), all[0].Tiles)
		}
	}
}
