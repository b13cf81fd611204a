package emu

import (
	"time"

	"github.com/vremu/vremu/emu/internal/hostwatch"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
)

// audit holds the readings from the start of the measured time.
type audit struct {
	bed         *testbed
	watch       *hostwatch.Watch
	kernelDrops int64
	unreceived  unit.Size
	held        time.Duration
}

func startAudit(bed *testbed) (a *audit, err error) {
	a = &audit{bed: bed}
	if a.kernelDrops, err = bed.kernelDrops(); err != nil {
		return nil, err
	}
	// In this order, a packet between a link and its connection counts as missing now, and so never later.
	received := unit.Size(bed.cluster.ReceivedBytes())
	a.unreceived = bed.deliveredBytes() - received
	bed.clock.TakeLateness()
	a.held = bed.cluster.Held()
	a.watch, err = hostwatch.Start()
	return a, err
}

// finish completes and judges an audit that already has the host's readings.
func (a *audit) finish(crowd *audience, fidelity *result.Fidelity) error {
	packets := a.bed.clock.TakeLateness()
	fidelity.LatenessP50 = result.InMilliseconds(packets.P50)
	fidelity.LatenessP99 = result.InMilliseconds(packets.P99)
	fidelity.LatenessMax = result.InMilliseconds(packets.Max)
	fidelity.PoseLatenessP99 = result.InMilliseconds(crowd.lateness.Take().P99)
	fidelity.ComputeStallP95 = result.InMilliseconds(a.bed.host.TakeStalls().P95)
	fidelity.ShedRequests = int(crowd.shed.Load())
	fidelity.ReceiveHold = result.InMilliseconds(a.bed.cluster.Held()-a.held) / result.Milliseconds(a.bed.scenario.Dilation)
	fidelity.UnreceivedBytes, fidelity.BrokenConnections = a.missingBytes(), a.bed.cluster.BrokenConnections()
	drops, err := a.bed.kernelDrops()
	fidelity.KernelDrops = drops - a.kernelDrops
	fidelity.Judge()
	return err
}

// missingBytes gives packets that are in the kernel a moment to arrive.
func (a *audit) missingBytes() unit.Size {
	const tries, pause = 50, 10 * time.Millisecond
	expected := a.bed.deliveredBytes() - a.unreceived
	for range tries {
		if unit.Size(a.bed.cluster.ReceivedBytes()) >= expected {
			return 0
		}
		time.Sleep(pause)
	}
	return max(0, expected-unit.Size(a.bed.cluster.ReceivedBytes()))
}

func (t *testbed) deliveredBytes() (total unit.Size) {
	for _, socket := range t.sockets {
		if socket != nil {
			total += socket.Delivered()
		}
	}
	return total
}

func (t *testbed) kernelDrops() (total int64, err error) {
	for _, socket := range t.sockets {
		if socket != nil {
			drops, err := socket.KernelDrops()
			if err != nil {
				return 0, err
			}
			total += drops
		}
	}
	return total, nil
}
