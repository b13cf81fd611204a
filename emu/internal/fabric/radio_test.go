package fabric

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/scheme"
)

func radioFabric(t *testing.T, set ...string) *Fabric {
	t.Helper()
	s, err := scenario.Parse("radio", []byte("version: 1\nues: {per_cell: 1}"), scenario.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	f := New(s, topology.New(s), linkmodel.NewNetwork(1))
	f.Begin(0)
	return f
}

func TestAfterAHandoverTheOldCellIsReachedThroughTheNew(t *testing.T) {
	f := radioFabric(t, "nodes.ue1.mobility={model: waypoint, speed: 50m/s, waypoints: [[180m, 0m]]}")
	ue, old, next := f.ID("ue1"), f.ID("cell1"), f.ID("cell2")
	var rerouted []scheme.NodeID
	f.OnReroute(func(ue scheme.NodeID) { rerouted = append(rerouted, ue) })
	down := f.Links(old, ue)
	f.network.Advance(10 * time.Second)
	if !slices.Equal(f.Links(old, ue), append(f.Links(old, next), down...)) || !slices.Equal(f.Links(next, ue), down) ||
		!slices.Equal(rerouted, []scheme.NodeID{ue}) || f.Serving(ue) != next {
		t.Errorf("%d links lead from the old cell, and %v were re-routed", len(f.Links(old, ue)), rerouted)
	}
	if !slices.Equal(f.EverConnected(ue), []scheme.NodeID{old, next}) || len(f.EverConnected(f.ID("ue2"))) != 1 {
		t.Errorf("the forecast is %v", f.cellsEver)
	}
	var summary result.Summary
	f.Fill(10*time.Second, &summary)
	if h := summary.Handovers; len(h) != 1 || h[0].From != "cell1" || h[0].To != "cell2" || h[0].Interruption != 50 ||
		summary.UEs[0].Handovers != 1 || summary.UEs[0].Distance != 20 || summary.UEs[0].Outage != 0 {
		t.Errorf("the summary has %+v and %+v", h, summary.UEs)
	}
}

func TestEachConnectedCellIsOneRadioHopAway(t *testing.T) {
	f := radioFabric(t, "cells.count=3", "radio={connect: all, radius: 100m}", "nodes.cell3.radio={radius: 1km, rate: 2Mbit/s}")
	ue := f.ID("ue1")
	for cell, want := range map[string]int{"cell1": 1, "cell2": 3, "cell3": 1} {
		if got := len(f.Links(ue, f.ID(cell))); got != want {
			t.Errorf("%d links lead to %s, want %d", got, cell, want)
		}
	}
	if readings, _ := f.Readings(0, 2); len(readings) != 3 || readings[0].Achievable != 2e6 || len(f.Connected(ue)) != 2 {
		t.Errorf("the macro cell's feed is %+v", readings)
	}
}

func TestAUEsRateBeatsItsCellsWhichBeatsTheRadios(t *testing.T) {
	path := filepath.Join(t.TempDir(), "twelve.txt")
	if err := os.WriteFile(path, []byte("1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	f := radioFabric(t, "cells.count=3", "radio={rate: 40Mbit/s, up_rate: 4Mbit/s}", "nodes.cell2.radio.rate=20Mbit/s",
		"nodes.cell3.radio.rate=20Mbit/s", "nodes.ue3.radio.trace="+path)
	var summary result.Summary
	f.network.Advance(time.Second)
	f.Fill(time.Second, &summary)
	for i, want := range [][2]float64{{40, 4}, {20, 20}, {12, 12}} {
		if ue := summary.UEs[i]; ue.Achievable != want[0] || ue.UplinkAchievable != want[1] {
			t.Errorf("%+v, want rates of %v", ue, want)
		}
	}
}
