package joint

import (
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/schemetest"
)

func TestASlowLinkIsAvoidedAndLaterTriedAgain(t *testing.T) {
	const direct, around = "cell < peer:0.0.1", "cell < core transcode(core:0.0.0)"
	high, low := content.Item{}, content.Item{Level: 1}
	for lever, whenSlow := range map[lever]string{nothing: around, measurement: direct} {
		setup := schemetest.Setup(catalogueOf(content.Ladder, 1, 1, 1, 2), 1, 0, 1)
		setup.Network.Nodes[own].Processors, setup.Settings = 0, map[string]string{"without": string(lever)}
		r := newRig(t, setup)
		r.hold(core, high)
		r.hold(peer, low)
		r.wantRoute(low, direct)
		r.stations[own].Fetched(new(scheme.Read(peer, low)), 100*ms, false)
		r.wantRoute(low, whenSlow)
		r.now += trustedFor + ms
		r.wantRoute(low, direct)
	}
}

func TestAJobGoesToTheShortestQueue(t *testing.T) {
	setup := schemetest.Setup(catalogueOf(content.Views, 1, 1, 3, 1), 2, 0, 0)
	setup.Network.Nodes[ue].Processors = 0
	r := newRig(t, setup)
	r.hold(core, content.Item{}, content.Item{Column: 2})
	busy := func(node scheme.NodeID, jobs int) {
		for range jobs + 1 {
			r.stations[node].JobArrived()
		}
		r.stations[node].JobLeft(scheme.OpSynthesise, 5*ms)
	}
	middle := content.Item{Column: 1}
	r.wantRoute(middle, "cell < core synthesise(core:0.0.0, core:0.2.0)")
	busy(core, 1)
	r.wantRoute(middle, "cell synthesise(core:0.0.0, core:0.2.0)")
	busy(own, 100)
	busy(core, 100)
	r.wantRoute(middle, "cell < core < origin:0.1.0")
}

// The viewer turns one column to the right at each segment, and no video is watched twice.
func TestItPrefetchesWhereViewersGoNext(t *testing.T) {
	for lever, want := range map[lever]int{nothing: 1, gazing: 4, prefetching: 4} {
		setup := schemetest.Setup(catalogueOf(content.Views, 100, 4, 16, 1), 0, 8, 0)
		setup.Settings = map[string]string{"without": string(lever)}
		setup.Network.Nodes[core].Processors, setup.Network.Nodes[own].Processors, setup.Network.Nodes[ue].Processors = 0, 0, 0
		r := newRig(t, setup)
		var misses int
		for video := range 100 {
			misses = 0
			for segment := range 4 {
				if r.serve(own, content.Item{Video: video, Segment: segment, Column: (5*video + segment) % 16}) {
					misses++
				}
			}
		}
		if misses != want {
			t.Errorf("without %s, the last viewing had %d misses, not %d", lever, misses, want)
		}
		if lever != nothing {
			continue
		}
		before := r.counters
		for range smoothing {
			r.stations[core].Fetched(new(scheme.Read(origin, content.Item{})), time.Second, true)
		}
		r.serve(own, content.Item{Video: 7})
		if r.counters != before {
			t.Errorf("it prefetched over a congested backhaul: %+v, after %+v", r.counters, before)
		}
	}
}

// With its headers a layer takes 99.2 ms at 100 kbit/s, so that a cell is full after 11.
func TestLayersFillEveryCellsAirAndTheRestAreShed(t *testing.T) {
	setup := schemetest.Setup(catalogueOf(content.Tiles, 1, 1, 40, 2), 0, 0, 0)
	setup.Radio = map[scheme.NodeID][]scheme.Bearer{ue: {{Cell: own, Down: 100_000}, {Cell: peer, Down: 100_000}}}
	r := newRig(t, setup)
	var through []scheme.NodeID
	for column := range 40 {
		if plan := r.plan(scheme.Request{Cell: own, Item: content.Item{Column: column}}); !plan.Decline {
			cell := plan.Deliver
			if cell.Node == ue {
				cell = cell.Inputs[0]
			}
			through = append(through, cell.Node)
		}
	}
	if want := slices.Repeat([]scheme.NodeID{own, peer}, 11); !slices.Equal(through, want) {
		t.Errorf("the layers went through %v", through)
	}
	r.now += 5 * time.Second
	for column, shed := range map[int]bool{0: false, 39: true} {
		if plan := r.plan(scheme.Request{Cell: own, Item: content.Item{Column: column, Level: 1}}); plan.Decline != shed {
			t.Errorf("with the air free again, the enhancement of tile %d got %+v", column, plan)
		}
	}
}

func TestAViewportIsRenderedWhereItIsReadySoonest(t *testing.T) {
	setup := schemetest.Setup(catalogueOf(content.Tiles, 1, 1, 2, 1), 0, 2, 2)
	setup.Network.Nodes[ue].Speed = 0.01
	r := newRig(t, setup)
	tiles := []content.Item{{}, {Column: 1}}
	r.hold(own, tiles...)
	r.hold(peer, tiles...)
	for _, want := range []string{"cell render(cell:0.0.0, cell:0.1.0)", "cell < peer render(peer:0.0.0, peer:0.1.0)"} {
		if parts := r.plan(scheme.Request{Cell: own, Tiles: tiles}).Parts; len(parts) != 1 || schemetest.Describe(parts[0], setup.Network) != want {
			t.Errorf("got %+v, want %s", parts, want)
		}
		for range 3 {
			r.stations[own].JobArrived()
		}
		r.stations[own].JobLeft(scheme.OpRender, 5*ms)
	}
}
