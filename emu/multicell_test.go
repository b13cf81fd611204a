package emu_test

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/topologies"
)

// twoCells is the multicell topology cut down to one video, of which each cell has room for half.
func twoCells(t *testing.T, set ...string) *scenario.Scenario {
	t.Helper()
	text, _ := topologies.Read("multicell")
	s, err := scenario.Parse("multicell", text, scenario.Options{Set: append([]string{
		"dilation=1", "duration=800ms", "cells={count: 2, cache: 80kB}", "core.cache=0",
		"content={videos: 1, segments: 1, pool: 1, tiles: 2x4, panorama: 256x128, viewport: 64x64, payload: sized, size: 20kB}",
		"workload={rate: 7Hz, timeout: 30s}", "display={warp: 10Hz, save_frames: 0}",
	}, set...)})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestHoldersRenderOnSocketsButUnderMPCTheUEDoes(t *testing.T) {
	for name, renderer := range map[string]string{"rac-batched": "cell", "mpc": "ue"} {
		r := measure(t, twoCells(t, "scheme={popularity: learned, name: "+name+"}"))
		if r.Requests.Completed != r.Requests.Issued || r.ViewportPSNR == nil || r.ViewportPSNR.Mean < 15 {
			t.Fatalf("%s: requests %+v, PSNR %+v", name, r.Requests, r.ViewportPSNR)
		}
		byPeer := 0
		for _, record := range r.records {
			if !strings.HasPrefix(record.ComputedAt, renderer) || record.ComputeCPU <= 0 {
				t.Errorf("%s: got %+v", name, record)
			}
			if record.ComputedAt != record.Cell && record.Outcome == result.PeerHit {
				byPeer++
			}
		}
		if renderer == "cell" && (byPeer == 0 || r.Score["edge_share"] != 1) {
			t.Errorf("%s: %d viewports were finished by a peer; score %v", name, byPeer, r.Score)
		}
	}
}

func TestASlotAddsHalfItsLengthOnAverage(t *testing.T) {
	lookup := func(name string) float64 {
		r := measure(t, twoCells(t, "engine=model", "duration=60s", "warmup=1s", "workload.arrivals=poisson", "scheme={popularity: learned, name: "+name+"}"))
		return float64(r.Outcomes[result.PeerHit].Stages.Lookup)
	}
	if added := lookup("rac-batched") - lookup("rac"); math.Abs(added-5) > 0.4 { // four standard errors
		t.Errorf("batching added %.2f ms", added)
	}
}

// Only cell1 has a cache, so its tiles are local before ue1's handover, and come over Xn after it.
func TestRequestsAreRoutedAfreshAfterAHandover(t *testing.T) {
	for _, engine := range []string{"model", "emu"} {
		r := measure(t, twoCells(t, "engine="+engine, "compute.mode=calibrated",
			"cells.cache=160kB", "nodes.cell2.cache=0", "workload.rate=20Hz",
			"radio={step: 10ms, handover: {time_to_trigger: 0s, filter: 0}}",
			"nodes.ue2.mobility={model: waypoint, speed: 300m/s, waypoints: [[0m, 20m]]}"))
		if len(r.Handovers) != 1 || r.Requests.Completed != r.Requests.Issued {
			t.Fatalf("%s: handovers %+v, requests %+v", engine, r.Handovers, r.Requests)
		}
		outcomes := map[string]result.Outcome{"cell1": result.CellHit, "cell2": result.PeerHit}
		var cells []string
		slices.SortFunc(r.records, func(a, b result.Record) int { return a.Sequence - b.Sequence })
		for _, record := range r.records {
			if record.Outcome != outcomes[record.Cell] || record.ComputedAt != "cell1" {
				t.Errorf("%s: got %+v", engine, record)
			}
			if record.UE == "ue2" {
				cells = append(cells, record.Cell)
			}
		}
		if !slices.Equal(slices.Compact(cells), []string{"cell2", "cell1"}) {
			t.Errorf("%s: ue2 asked through %v", engine, cells)
		}
	}
}

// The origin is 110 ms away, so requests are under way at the handover.
func TestViewportsUnderWayOutliveAHandover(t *testing.T) {
	for _, engine := range []string{"model", "emu"} {
		r := measure(t, twoCells(t, "engine="+engine, "compute.mode=calibrated",
			"cells.cache=0", "workload.rate=20Hz", "content.size=5kB",
			"radio={step: 10ms, handover: {time_to_trigger: 0s, filter: 0}}",
			"nodes.ue2.mobility={model: waypoint, speed: 300m/s, waypoints: [[0m, 20m]]}"))
		at := time.Duration(float64(r.Handovers[0].At) * float64(time.Millisecond))
		carried := slices.ContainsFunc(r.records, func(record result.Record) bool {
			return record.UE == "ue2" && record.Cell == "cell2" && record.Due+record.MTP > at+50*time.Millisecond
		})
		if !carried || r.Requests.Completed != r.Requests.Issued || r.SchemeFigures["rerouted_on_handover"] < 1 {
			t.Errorf("%s: carried on: %v, requests %+v, figures %v", engine, carried, r.Requests, r.SchemeFigures)
		}
	}
}

func TestTheMulticellScoreOfAnyScheme(t *testing.T) {
	for _, c := range []struct {
		set              []string
		supported, saved float64
	}{
		{[]string{"scheme.name=none"}, 0, 0},
		{[]string{"cells.cache=1MB"}, 1, 110},
		{[]string{"cells.cache=0", "core.cache=1MB"}, 1, 100},
		{[]string{"cells.cache=1MB", "workload.timeout=1ms"}, 0, 0},
	} {
		r := measure(t, twoCells(t, append(c.set, "engine=model", "display.budget=100ms")...))
		if r.Score["supported_share"] != c.supported || r.Score["latency_saved_ms"] != c.saved ||
			math.Abs(r.Score["net_latency_saved_ms"]-c.saved) > 1 {
			t.Errorf("%v scored %v", c.set, r.Score)
		}
	}
}

func TestTheResultSaysHowTilePopularityWasPredicted(t *testing.T) {
	for setting, words := range map[string]string{"saliency": "predicted by saliency", "learned": "learned from other viewers"} {
		r := measure(t, twoCells(t, "engine=model", "scheme.popularity="+setting))
		if basis := strings.Join(r.Basis, "\n"); !strings.Contains(basis, words) || strings.Count(basis, "tile popularity") != 1 {
			t.Errorf("%s gave %s", setting, basis)
		}
	}
}

func TestAnInterruptedSolveKeepsItsPlacement(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	folder := t.TempDir()
	summary, err := emu.Run(ctx, twoCells(t, "engine=model"), emu.SaveTo(folder), emu.OnProgress(func(p emu.Progress) {
		if p.Phase == emu.Solving {
			interrupt()
		}
	}))
	if err != nil {
		t.Fatal(err)
	}
	listed, _ := os.ReadFile(filepath.Join(folder, "placement.csv"))
	figures := summary.SchemeFigures
	if !summary.Partial || summary.Fidelity.Valid || summary.Requests.Issued != 0 || strings.Count(string(listed), "\ncell") != 8 ||
		figures["placement_value_ms"] < 100 || figures["placement_bound_ms"] < figures["placement_value_ms"] {
		t.Errorf("got %+v and %s", summary, listed)
	}
}
