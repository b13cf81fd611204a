package emu_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/nodes/content"
)

func TestARunsRequestsReplayOnBothEngines(t *testing.T) {
	folder := t.TempDir()
	asked := func(r run) map[[2]string]content.Item {
		items := map[[2]string]content.Item{}
		for _, record := range r.records {
			items[[2]string{record.UE, record.Due.Round(time.Microsecond).String()}] = record.Item
		}
		return items
	}
	want := asked(measure(t, load(t, "engine=model", "duration=400ms"), emu.SaveTo(folder)))
	for _, engine := range []string{"model", "emu"} {
		s := load(t, "engine="+engine, "duration=400ms", "seed=99", "workload.arrivals=trace", "workload.trace="+filepath.Join(folder, result.RequestsFile))
		if got := asked(measure(t, s)); len(want) == 0 || !maps.Equal(got, want) {
			t.Errorf("%s replayed %v, want %v", engine, got, want)
		}
	}
}

// With one cache, and requests so far apart that none overlaps another, the engine must miss as libCacheSim does.
func TestAReplayedTraceMissesAsInLibCacheSim(t *testing.T) {
	text, err := os.ReadFile(testenv.File(t, "data/requests/cloudPhysicsIO.csv"))
	if err != nil {
		t.Fatal(err)
	}
	var spaced strings.Builder
	for i, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		fields := strings.Split(line, ",")
		fmt.Fprintf(&spaced, "%d,%s,%s\n", i, fields[3], fields[4])
	}
	trace := filepath.Join(t.TempDir(), "spaced.csv")
	if err := os.WriteFile(trace, []byte(spaced.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse("replay", []byte(`
version: 1
engine: model
duration: 2d
core: {cache: 0}
cells: {count: 1, cache: 512MiB}
content: {videos: 48974, segments: 1, views: 1x1}
workload: {arrivals: trace, trace_columns: "time_s=1, size=2, id=3"}
`), scenario.Options{Set: []string{"workload.trace=" + trace}})
	if err != nil {
		t.Fatal(err)
	}
	summary, err := emu.Run(t.Context(), s)
	if err != nil || summary.Requests.Completed != 113_872 || summary.Outcomes[result.FromOrigin].Requests != 81_722 {
		t.Errorf("got %+v, %v", summary.Outcomes[result.FromOrigin], err)
	}
}
