package nodes

import (
	"time"

	"github.com/vremu/vremu/nodes/compute"
)

// Timeline is the instants that a request passed, on the packet clock.
type Timeline struct {
	Due      time.Duration // the pose was due to be sampled
	Arrived  time.Duration // the request reached the cell
	Planned  time.Duration // a node began to act on its plan
	Ready    time.Duration // the cell had the last byte
	Received time.Duration // the UE had it
	Decoded  time.Duration // the UE had the picture
	// Jobs holds the computations on the slowest branch, in order.
	Jobs []compute.Job
}

// Stages is the time from a pose to its decoded picture, split with no gap or overlap, in whole microseconds.
type Stages struct {
	Uplink, Lookup, Fetch, ComputeQueue, Compute, Downlink, Decode time.Duration
}

// Stages splits the timeline. A request that joined work under way is charged only for what came after it arrived.
func (t Timeline) Stages() Stages {
	round := func(instant time.Duration) time.Duration { return (instant - t.Due).Round(time.Microsecond) }
	decoded := round(t.Decoded)
	received := min(round(t.Received), decoded)
	arrived := min(max(round(t.Arrived), 0), received)
	planned := min(max(round(t.Planned), arrived), received)
	ready := min(max(round(t.Ready), planned), received)
	stages := Stages{
		Uplink: arrived, Lookup: planned - arrived, Fetch: ready - planned, Downlink: received - ready, Decode: decoded - received,
	}
	// Jobs lie within the fetch if a server ran them, and between receipt and picture if the UE did.
	for _, job := range t.Jobs {
		queued, started, done := round(job.Queued), round(job.Started), round(job.Done)
		from, to, rest := planned, ready, &stages.Fetch
		if queued >= received {
			from, to, rest = received, decoded, &stages.Decode
		}
		waiting, working := max(0, min(started, to)-max(queued, from)), max(0, min(done, to)-max(started, from))
		stages.ComputeQueue += waiting
		stages.Compute += working
		*rest -= waiting + working
	}
	return stages
}
