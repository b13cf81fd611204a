package emu_test

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

func TestAnInterruptKeepsWhatWasMeasured(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "run")
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	summary, err := emu.Run(ctx, load(t, "duration=1h"), emu.SaveTo(folder), emu.OnRecord(func(r result.Record) {
		if r.Sequence == 3 {
			interrupt()
		}
	}))
	if err != nil {
		t.Fatal(err)
	}
	var saved result.Summary
	text, _ := os.ReadFile(filepath.Join(folder, result.SummaryFile))
	rows, _ := os.ReadFile(filepath.Join(folder, result.RequestsFile))
	if err := json.Unmarshal(text, &saved); err != nil || !saved.Partial || !summary.Partial || saved.Seconds > 600 ||
		saved.Requests.Completed < 4 || strings.Count(string(rows), "\n") != saved.Requests.Issued+1 {
		t.Errorf("saved %v:\n%s\n%s", err, text, rows)
	}
	if _, err := emu.Run(t.Context(), load(t), emu.SaveTo(folder)); !errors.Is(err, result.ErrExists) {
		t.Errorf("a second run in the folder gave %v", err)
	}
}

func TestAnInterruptBeforeTheStartLeavesNoFolder(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "run")
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	_, err := emu.Run(ctx, load(t), emu.SaveTo(folder), emu.OnProgress(func(p emu.Progress) {
		if p.Phase == emu.Connecting {
			interrupt()
		}
	}))
	if _, statErr := os.Stat(folder); !errors.Is(err, context.Canceled) || statErr == nil {
		t.Errorf("got %v; the folder: %v", err, statErr)
	}
}

func TestASavedScenarioRerunsWithTheSameRequestsOnAnyCoreCount(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "run")
	asked := func(r run) []result.Record {
		var requests []result.Record
		for _, record := range r.records {
			requests = append(requests, result.Record{UE: record.UE, Sequence: record.Sequence, Due: record.Due, Item: record.Item})
		}
		slices.SortFunc(requests, func(a, b result.Record) int { return cmp.Compare(a.Due, b.Due) })
		return requests
	}
	first := asked(measure(t, load(t, "duration=500ms", "links.fronthaul.loss=5%"), emu.SaveTo(folder)))
	saved, err := scenario.Load(filepath.Join(folder, result.ScenarioFile), scenario.Options{Scheme: "none"})
	if err != nil {
		t.Fatal(err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if second := asked(measure(t, saved)); len(first) == 0 || !slices.Equal(first, second) {
		t.Errorf("the runs asked for\n%v\nand\n%v", first, second)
	}
}

func TestTimeoutsFailAndMissExpectations(t *testing.T) {
	r := measure(t, load(t, "duration=400ms", "events=[{at: 0s, link: backhaul, delay: 1min}]", "workload.timeout=200ms",
		`expect=["mtp_ms.p50 < 20", "requests.failed > 0"]`))
	if r.Requests.Errors["timed out"] != r.Requests.Issued || *r.WithinBudget != 0 || r.MTP != nil || r.Expect[0].Met || !r.Expect[1].Met {
		t.Errorf("requests %+v, expectations %+v", r.Requests, r.Expect)
	}
}

func TestPoseDrivenViewersAbandonStaleRequests(t *testing.T) {
	r := measure(t, load(t, "duration=600ms", "workload.arrivals=pose", "workload.rate=90Hz", "workload.abandon=true",
		"content.segment_duration=30ms", "content.segments=100", "workload.continue=1", "scheme.name=none"))
	// Segments change faster than the origin can answer, so only each UE's last request is sure to be left alone.
	if r.Requests.Completed < 4 || r.Requests.Cancelled < 60 || r.Requests.Failed != 0 {
		t.Errorf("requests: %+v", r.Requests)
	}
}

func TestLongFormRoutesThroughARouterAndPicksRungsByRadio(t *testing.T) {
	s, err := scenario.Parse("routed", []byte(`
version: 1
duration: 500ms
nodes:
  - {name: source, role: origin}
  - {name: r, role: router}
  - {name: hub, role: core}
  - {name: west, role: cell, position: [0m, 0m]}
  - {name: east, role: cell, position: [5000m, 0m]}
  - {name: near, role: ue, position: [4950m, 0m]}
  - {name: far, role: ue, position: [-2200m, 0m]}
links:
  - {between: [source, r], delay: 10ms}
  - {between: [r, hub], delay: 15ms}
  - {between: [source, hub], delay: 40ms}
  - {between: [hub, west]}
  - {between: [hub, east]}
radio: {condition: nlos, bandwidth: 1MHz, power: 30dBm, ue_power: 50dBm, min_sinr: -30dB} # far has -18 dB
content: {kind: ladder, ladder: [160x90, 32x18], pool: 1}
workload: {rung: radio, timeout: 60s}
scheme: none
`), scenario.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r := measure(t, s)
	if r.link("west", "far").Delivered.Bytes == 0 || r.link("east", "near").Delivered.Bytes == 0 {
		t.Errorf("a UE got nothing: %+v", r.UEs)
	}
	for _, record := range r.records {
		far := record.UE == "far"
		if record.Status != result.Completed || (record.Cell == "west") != far || (record.Item.Level == 1) != far || !record.Shared && record.Stages.Fetch < 50*ms {
			t.Errorf("got %+v", record)
		}
	}
	if r.link("source", "hub").Offered.Packets != 0 || r.BackhaulBytes == 0 {
		t.Errorf("the slower direct link was used: %+v", r.Links)
	}
}
