package sockets

import (
	"cmp"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/internal/recorder"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/scheme"
)

// A figure stands if taking the host's delay out of every request would move it by no more than this.
const (
	standingTime      result.Milliseconds = 1
	standingTimeShare result.Milliseconds = 0.05 // per millisecond
	standingShare     float64             = 0.01
)

// hostDelay estimates what the host added to a request: the part of its life in which it was not yet issued, the packet
// clock was stalled, or one of its jobs lacked a core. A stall costs nothing while the request is crossing a link, so the
// estimate is at most what the request took beyond the delay of its links and the cost of its jobs.
func hostDelay(d nodes.Delivery, issued time.Duration, stalls []span, roundTrip time.Duration) time.Duration {
	stalls = append(stalls, span{d.Due, issued})
	least := roundTrip
	for _, job := range d.Jobs {
		stalls = append(stalls, span{job.Done - job.Stall(), job.Done})
		if job.Queued >= d.Arrived { // otherwise it was another request's too, and began before this one
			least += job.Cost
		}
	}
	for _, job := range d.Decoding {
		// A part that is decoded before the last one has come holds nothing up.
		stalls = append(stalls, span{max(job.Done-job.Stall(), d.Received), job.Done})
	}
	return min(covered(span{d.Due, d.Decoded}, stalls), max(0, d.Decoded-d.Due-least)).Round(time.Microsecond)
}

// covered returns how much of a window lies in at least one of the spans, which it reorders.
func covered(window span, spans []span) (total time.Duration) {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	reached := window.from
	for _, s := range spans {
		if from, to := max(s.from, reached), min(s.to, window.to); to > from {
			total += to - from
			reached = to
		}
	}
	return total
}

// roundTrip returns the delay of the links to a UE's farthest source, and back. Use it inside [linkmodel.Clock.Do].
func roundTrip(f *fabric.Fabric, ue, cell scheme.NodeID, d nodes.Delivery) (longest time.Duration) {
	ends := []scheme.NodeID{cell}
	if !d.Shared { // a request that joins work under way may not wait for all of its trip
		ends = slices.Compact(slices.Sorted(slices.Values(d.Sources)))
	}
	for _, end := range ends {
		var delay time.Duration
		for _, link := range append(f.Links(ue, end), f.Links(end, ue)...) {
			delay += link.Config().Delay
		}
		longest = max(longest, delay)
	}
	return longest
}

// delayTally holds a run's figures as they were measured, and as they would be without the host's delay.
type delayTally struct {
	budget                 time.Duration
	delays, mtp, undelayed result.Samples
	// pushedOut counts the requests that would have met the budget, and lost those that did not complete.
	pushedOut, lost int
}

func (t *delayTally) add(record *result.Record, display recorder.Display) {
	if record.Status != result.Completed {
		t.lost++
		return
	}
	// The record is rounded to microseconds, which must not carry its picture past a refresh.
	decoded := record.Due + record.MTP - record.Stages.DisplayWait - time.Microsecond
	undelayed := display.Refresh(decoded-record.HostDelay) - record.Due
	t.delays.Add(record.HostDelay)
	t.mtp.Add(record.MTP)
	t.undelayed.Add(max(0, undelayed))
	if undelayed <= t.budget && record.MTP > t.budget {
		t.pushedOut++
	}
}

// describe completes an audit that has every other reading.
func (t *delayTally) describe(f *result.Fidelity) {
	f.Standing = []string{}
	delays, measured, undelayed := t.delays.Distribution(), t.mtp.Distribution(), t.undelayed.Distribution()
	if delays == nil {
		return
	}
	f.HostDelay = &result.HostDelay{P50: delays.P50, P95: delays.P95, P99: delays.P99}
	if !delayIsAll(f) {
		return
	}
	near := func(a, b result.Milliseconds) bool { return a-b <= max(standingTime, standingTimeShare*a) }
	steady := f.SpeedDrift == nil || !f.SpeedDrift.After.FarFrom(f.SpeedDrift.Before)
	// A request that was lost has no estimate, and the host may be why it was lost. The slowest are lost first.
	few := func(requests int) bool { return float64(requests) <= standingShare*float64(t.mtp.Count()+t.lost) }
	median := few(t.lost) && near(measured.P50, undelayed.P50)
	for _, figure := range []struct {
		field  string
		stands bool
	}{
		{"mtp_ms.mean", t.lost == 0 && near(measured.Mean, undelayed.Mean)},
		{"mtp_ms.p50", median},
		{"mtp_ms.p95", few(t.lost) && near(measured.P95, undelayed.P95)},
		{"mtp_ms.p99", t.lost == 0 && near(measured.P99, undelayed.P99)},
		{"within_budget", few(t.pushedOut + t.lost)},
		{"hit_ratio", median},
	} {
		if figure.stands && (steady || figure.field == "hit_ratio") {
			f.Standing = append(f.Standing, figure.field)
		}
	}
}

// delayIsAll reports whether the host did the run no harm that the estimate leaves out, but for a drift of its speed.
func delayIsAll(f *result.Fidelity) bool {
	rest := *f
	rest.LatenessP99, rest.PoseLatenessP99, rest.ComputeStallP95, rest.Steal, rest.SpeedDrift = 0, 0, 0, 0, nil
	rest.Judge()
	return rest.Valid
}
