package sockets

import (
	"time"

	"github.com/vremu/vremu/emu/internal/hostwatch"
	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
)

// audit holds the readings from the start of the measured time.
type audit struct {
	bed         *testbed.Testbed
	watch       *hostwatch.Watch
	kernelDrops int64
	unreceived  unit.Size
	held        time.Duration
}

func startAudit(bed *testbed.Testbed) (a *audit, err error) {
	a = &audit{bed: bed}
	if a.kernelDrops, err = bed.KernelDrops(); err != nil {
		return nil, err
	}
	// In this order, a packet between a link and its connection counts as missing now, and so never later.
	received := unit.Size(bed.Cluster.ReceivedBytes())
	a.unreceived = bed.DeliveredBytes() - received
	bed.Clock.TakeLateness()
	bed.Host.TakeStalls()
	a.held = bed.Cluster.Held()
	a.watch, err = hostwatch.Start()
	return a, err
}

// finish adds the run's own readings to the host's.
func (a *audit) finish(crowd *audience, fidelity *result.Fidelity) error {
	packets := a.bed.Clock.TakeLateness()
	fidelity.LatenessP50 = result.InMilliseconds(packets.P50)
	fidelity.LatenessP99 = result.InMilliseconds(packets.P99)
	fidelity.LatenessMax = result.InMilliseconds(packets.Max)
	fidelity.PoseLatenessP99 = result.InMilliseconds(crowd.lateness.Take().P99)
	fidelity.ComputeStallP95 = result.InMilliseconds(a.bed.Host.TakeStalls().P95)
	fidelity.ShedRequests = int(crowd.shed.Load())
	fidelity.ReceiveHold = result.InMilliseconds(a.bed.Cluster.Held()-a.held) / result.Milliseconds(a.bed.Scenario.Dilation)
	fidelity.UnreceivedBytes, fidelity.BrokenConnections = a.missingBytes(), a.bed.Cluster.BrokenConnections()
	drops, err := a.bed.KernelDrops()
	fidelity.KernelDrops = drops - a.kernelDrops
	return err
}

// missingBytes gives packets that are in the kernel a moment to arrive.
func (a *audit) missingBytes() unit.Size {
	const tries, pause = 50, 10 * time.Millisecond
	expected := a.bed.DeliveredBytes() - a.unreceived
	for range tries {
		if unit.Size(a.bed.Cluster.ReceivedBytes()) >= expected {
			return 0
		}
		time.Sleep(pause)
	}
	return max(0, expected-unit.Size(a.bed.Cluster.ReceivedBytes()))
}
