package emu

import (
	"context"
	"sync"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/radio"
	"github.com/vremu/vremu/radio/rni"
)

// radioSide is the testbed's state for the radio.
type radioSide struct {
	// cellsOf holds the cells that each UE needs a connection to.
	cellsOf map[scheme.NodeID][]scheme.NodeID
	api     *rni.Server // nil unless it is asked for
	// tellCell gives a cell's node its radio's readings.
	tellCell func(scheme.NodeID, []scheme.RadioReading)
}

// startRadio routes the UEs' sockets, gives the cells their first readings, and serves the RNI API.
func (t *testbed) startRadio(o *options) error {
	t.tellCell = func(cell scheme.NodeID, readings []scheme.RadioReading) { t.cluster.Node(cell).ReportRadio(readings) }
	t.cellsOf = map[scheme.NodeID][]scheme.NodeID{}
	t.clock.Do(func(time.Duration, *linkmodel.Network) {
		for _, ue := range t.fabric.UEs {
			t.cellsOf[ue] = t.fabric.EverConnected(ue)
			t.routeUE(ue)
		}
		t.fabric.OnReroute(t.routeUE)
	})
	if o.rni == nil {
		t.feedRNI()
		return nil
	}
	return t.serveRNI(o.rni)
}

// routeUE leads each of a UE's connections over the radio that it has now. That is what carries a request on after
// a handover: the old cell is then reached through the new one and the wires.
func (t *testbed) routeUE(ue scheme.NodeID) {
	for _, cell := range t.cellsOf[ue] {
		t.route(ue, cell)
		t.route(cell, ue)
	}
}

// feedRNI gives every cell its radio's latest readings.
func (t *testbed) feedRNI() {
	for index, cell := range t.fabric.Network.Cells {
		var readings []scheme.RadioReading
		var sample radio.Sample
		t.clock.Do(func(now time.Duration, _ *linkmodel.Network) { readings, sample = t.fabric.Readings(now, index) })
		t.tellCell(cell, readings)
		if t.api != nil {
			t.api.Publish(sample)
		}
	}
}

func (t *testbed) runRadio(ctx context.Context, start time.Duration) {
	every := func(period time.Duration, work func()) {
		for next := start + period; t.clock.SleepUntil(ctx, next) == nil; next = max(next+period, t.clock.Now()) {
			work()
		}
	}
	var reporting sync.WaitGroup
	defer reporting.Wait()
	if t.api != nil {
		reporting.Go(func() { every(t.scenario.Radio.ReportPeriod, t.reportMeasurements) })
	}
	every(t.scenario.Radio.RNIPeriod, t.feedRNI)
}
