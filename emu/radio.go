package emu

import (
	"context"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/scheme"
)

// cellsOfUEs returns the cells that each UE needs a connection to.
func (t *testbed) cellsOfUEs() map[scheme.NodeID][]scheme.NodeID {
	cells := map[scheme.NodeID][]scheme.NodeID{}
	for _, ue := range t.fabric.UEs {
		cells[ue] = t.fabric.Connected(ue)
	}
	return cells
}

// feedRNI gives every cell its radio's latest readings.
func (t *testbed) feedRNI() {
	for index, cell := range t.fabric.Network.Cells {
		var readings []scheme.RadioReading
		t.clock.Do(func(now time.Duration, _ *linkmodel.Network) { readings = t.fabric.Readings(now, index) })
		t.cluster.Node(cell).ReportRadio(readings)
	}
}

func (t *testbed) runRadio(ctx context.Context, start time.Duration) {
	period := t.scenario.Radio.RNIPeriod
	for next := start + period; t.clock.SleepUntil(ctx, next) == nil; next = max(next+period, t.clock.Now()) {
		t.feedRNI()
	}
}

// radioSide is the testbed's state for the radio.
type radioSide struct {
	cellsOf map[scheme.NodeID][]scheme.NodeID
}

// startRadio routes the UEs' sockets and gives the cells their first readings.
func (t *testbed) startRadio(*options) error {
	t.cellsOf = t.cellsOfUEs()
	t.clock.Do(func(time.Duration, *linkmodel.Network) {
		for ue, cells := range t.cellsOf {
			for _, cell := range cells {
				t.route(ue, cell)
				t.route(cell, ue)
			}
		}
	})
	t.feedRNI()
	return nil
}

// radioOptions is what the caller asks of the radio.
type radioOptions struct{}
