package testbed

import (
	"context"
	"sync"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/radio"
)

// startRadio routes the UEs' sockets, gives the cells their first readings, and serves the RNI API.
func (t *Testbed) startRadio(api *API) error {
	t.TellCell = func(cell scheme.NodeID, readings []scheme.RadioReading) { t.Cluster.Node(cell).ReportRadio(readings) }
	t.cellsOf = map[scheme.NodeID][]scheme.NodeID{}
	t.Clock.Do(func(time.Duration, *linkmodel.Network) {
		for _, ue := range t.Fabric.UEs {
			t.cellsOf[ue] = t.Fabric.EverConnected(ue)
			t.routeUE(ue)
		}
		t.Fabric.OnReroute(t.routeUE)
	})
	if api == nil {
		t.FeedRNI()
		return nil
	}
	return t.serveRNI(api)
}

// routeUE leads each of a UE's connections over the radio that it has now. That is what carries a request on after
// a handover: the old cell is then reached through the new one and the wires.
func (t *Testbed) routeUE(ue scheme.NodeID) {
	for _, cell := range t.cellsOf[ue] {
		t.route(ue, cell)
		t.route(cell, ue)
	}
}

// FeedRNI gives every cell its radio's latest readings.
func (t *Testbed) FeedRNI() {
	for index, cell := range t.Fabric.Network.Cells {
		var readings []scheme.RadioReading
		var sample radio.Sample
		t.Clock.Do(func(now time.Duration, _ *linkmodel.Network) { readings, sample = t.Fabric.Readings(now, index) })
		t.TellCell(cell, readings)
		if t.RNI != nil {
			t.RNI.Publish(sample)
		}
	}
}

// RunRadio passes the radio's readings on at their periods from start, until ctx ends.
func (t *Testbed) RunRadio(ctx context.Context, start time.Duration) {
	every := func(period time.Duration, work func()) {
		for next := start + period; t.Clock.SleepUntil(ctx, next) == nil; next = max(next+period, t.Clock.Now()) {
			work()
		}
	}
	var reporting sync.WaitGroup
	defer reporting.Wait()
	if t.RNI != nil {
		reporting.Go(func() { every(t.Scenario.Radio.ReportPeriod, t.reportMeasurements) })
	}
	every(t.Scenario.Radio.RNIPeriod, t.FeedRNI)
}
